package mvu

import (
	"context"
	"errors"
	"slices"

	"github.com/pawl/pawl/internal/goroutine"
)

// At returns the step with the Seq and the cause that it had where it was
// committed, for [Provider.Replicate]. Dispatching ignores them.
func (s Step) At(seq, cause uint64) Step {
	s.seq, s.cause = seq, cause
	return s
}

// Replicate applies commits that other writers have already made durable. It is
// for a [Journal], in Write or on a goroutine of its own. It calls fn as it would
// a hook: meanwhile no other hook runs, no other write is under way, and no store
// opens or closes. So fn can work out which commits are still needed, and pass
// each to apply, which is valid until fn returns.
//
// Each step keeps the Seq given to [Step.At], unless that is already taken here.
// Later commands get a Seq above through, the last of the whole commit; so apply
// a commit to stores that are not open too, with no steps. Steps for stores that
// have closed are left out. If a step fails, none of its commit is applied.
//
// The steps pass through no handler, reach no journal and start none of their
// reducers' effects, though [Subscriptions] follow the new state.
// [Committer] middleware sees them as [Replicated], and so do observers, on another
// goroutine. Local commands in flight are reduced again afterwards.
//
// Outside Write it first waits, until ctx ends, for observers that are far behind,
// and then for the write in flight. If another has begun by then, which will meet
// the same commits, it returns [ErrConflict] and does not call fn.
func (p *Provider) Replicate(ctx context.Context, fn func(apply func(through uint64, steps ...Step) error) error) error {
	e, self := p.engine, goroutine.Current()
	if e.head.HeldBy(self) {
		return reentrant("Replicate")
	}
	e.mu.Lock()
	inWrite := e.writer == self
	e.mu.Unlock()
	if inWrite {
		e.head.LockAs(self)
	} else if err := e.enter(ctx, self); err != nil {
		return err
	}
	defer e.deliverInBackground()
	defer e.head.Unlock()
	if e.writer != 0 && !inWrite {
		if e.settled.Wait(); e.writer != 0 {
			return ErrConflict
		}
	}
	if err := ctx.Err(); err != nil && !inWrite {
		return err
	}
	valid := true
	defer func() { valid = false }()
	return fn(func(through uint64, steps ...Step) error {
		if !e.head.HeldBy(goroutine.Current()) || !valid {
			return errors.New("mvu: apply was called outside the function given to Replicate: call it there, on the same goroutine")
		}
		if err := e.check(context.Background(), steps); err != nil {
			return err
		}
		return e.replicate(self, through, slices.DeleteFunc(slices.Clone(steps), func(s Step) bool { return s.store.removed }))
	})
}

// replicate applies another writer's commit. The caller holds the head lock, and
// nobody else is writing.
func (e *engine) replicate(self goroutine.ID, through uint64, steps []Step) error {
	if n := len(e.pending); n > 0 {
		if e.writer != 0 {
			e.overtaken = append(e.overtaken, e.pending...)
		} else {
			e.settled.Broadcast()
		}
		e.endBatch(e.pending[n-1], nil, ErrConflict)
	}

	c := &commit{owner: self}
	e.reduce(c, request{ctx: context.Background(), origin: Replicated}, steps, 1)
	defer clear(c.calls)
	if c.err != nil {
		e.seq = e.published
		return c.err
	}
	e.seq = max(e.seq, through)
	if len(steps) > 0 {
		e.settle(c, false)
	}
	e.mu.Lock()
	e.published = e.seq
	e.mu.Unlock()
	return nil
}
