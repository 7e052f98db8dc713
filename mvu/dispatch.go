package mvu

import (
	"context"
	"errors"
	"fmt"

	"github.com/pawl/pawl/internal/goroutine"
)

// maxFollowUps ends a loop in which follow-ups queue follow-ups for ever.
const maxFollowUps = 100_000

// request is one call of DispatchAll, or one follow-up.
type request struct {
	ctx     context.Context
	steps   []Step
	lineage *lineage
	origin  Origin
}

// dispatch commits a request, and then the follow-ups that middleware queues.
func (e *engine) dispatch(req request) error {
	var followUps []request
	err := e.commit(req, &followUps)
	for n := 0; len(followUps) > 0; n++ {
		next := followUps[0]
		followUps = followUps[1:]
		if n == maxFollowUps {
			e.fail(next.ctx, next.lineage.waiter, fmt.Errorf("mvu: one dispatch led to %d follow-ups, and the rest were dropped: "+
				"look for middleware that follows up its own follow-ups", maxFollowUps))
			break
		}
		target, err := engineOf(next.ctx, next.steps)
		if err == nil && target != e {
			err = errors.New("its store belongs to another provider: dispatch to that one from an effect")
		}
		if err == nil {
			err = e.commit(next, &followUps)
		}
		if err != nil {
			e.fail(next.ctx, next.lineage.waiter, fmt.Errorf("mvu: a follow-up to seq %d failed: %w", next.lineage.cause, err))
		}
	}
	return err
}

// commit makes attempts until one is not overtaken by another writer.
func (e *engine) commit(req request, followUps *[]request) error {
	for attempt := int32(1); ; attempt++ {
		c := commit{owner: goroutine.Current()}
		if err := e.enter(req.ctx, c.owner); err != nil {
			return err
		}
		e.attempt(&c, req, attempt)
		if c.conflict {
			continue
		}
		*followUps = append(*followUps, c.followUps...)
		if c.err != nil && req.lineage != nil && len(c.calls) > 0 {
			e.noteRejection(req.lineage, c.err)
		}
		return c.err
	}
}

// enter waits for room in the queue of notices, and takes the head lock.
func (e *engine) enter(ctx context.Context, self goroutine.ID) error {
	if e.notices.full.Load() {
		if !e.lock(self) {
			return reentrant("Dispatch")
		}
		e.head.Unlock()
		if err := e.awaitRoom(ctx, self); err != nil {
			return err
		}
	}
	if !e.lock(self) {
		return reentrant("Dispatch")
	}
	return nil
}

// attempt takes a request from its reducers to its observers, and leaves the
// outcome in c. It is entered with the head lock, and releases it.
func (e *engine) attempt(c *commit, req request, attempt int32) {
	// Deferred, so that even runtime.Goexit in a reducer leaves all in order.
	defer func() {
		e.head.Unlock()
		e.deliver(req.ctx, c.owner, c.turn)
	}()
	if c.err = e.admit(req); c.err != nil {
		return
	}
	defer e.conclude(c)
	e.reduce(c, req, attempt)
	if c.err == nil {
		e.prepare(c)
	}
}

// admit decides whether a request may be reduced at all. The caller holds the
// head lock, as do effects while they are cancelled, so nothing that an effect
// sends can slip in after the command that cancelled it.
func (e *engine) admit(req request) error {
	for req.lineage != nil && e.cancelPending(req.lineage.from) {
		e.settled.Wait()
	}
	for _, step := range req.steps {
		if step.store.closed {
			return step.store.errClosed()
		}
	}
	return req.ctx.Err()
}

func (h *Handle) errClosed() error {
	return errorOf(ErrClosed, "store %q is closed, and takes no more commands", h.name)
}

// dispatchDirect is the whole of the above for the commonest case: a reducer
// without effects, on a provider without middleware. With no Call to build and
// nothing to write, the command is never boxed, and nothing is allocated.
func dispatchDirect[S any, C Command[S]](s *Store[S], r *rule[S], cmd C) error {
	e, self := s.handle.engine, goroutine.Current()
	if err := e.enter(context.Background(), self); err != nil {
		return err
	}
	if !s.handle.direct.Load() { // another store has begun to react to this one
		e.head.Unlock()
		return DispatchAll(context.Background(), To(s, cmd))
	}
	t, err := commitDirect(s, r, cmd, self)
	if t.ticket != 0 {
		e.deliver(context.Background(), self, t)
	}
	return err
}

// commitDirect is entered with the head lock, and releases it.
func commitDirect[S any, C Command[S]](s *Store[S], r *rule[S], cmd C, self goroutine.ID) (t turn, err error) {
	e, returned := s.handle.engine, false
	defer func() {
		if !returned {
			if v := recover(); v != nil {
				err = panicked(v, "reducer", s.Name(), r.name, s.head, cmd)
			}
		}
		e.head.Unlock()
	}()
	var next S
	if s.handle.closed {
		err = s.handle.errClosed()
	} else if fn, ok := r.plain.(func(S, C) S); ok {
		next = fn(s.head, cmd)
	} else {
		next, err = r.plain.(func(S, C) (S, error))(s.head, cmd)
	}
	returned = true
	if err != nil {
		return t, err
	}

	e.seq++
	e.mu.Lock()
	s.handle.beforeChange()
	s.state, s.handle.seq, e.published = next, e.seq, e.seq
	if len(s.observers.all) > 0 {
		n := s.newNote(self)
		n.change.Seq, n.change.Name, n.change.Next = e.seq, r.name, next
		if s.observers.detailed > 0 {
			n.change.Command, n.change.Prev = cmd, s.head
		}
		t = e.claim(self, true)
	}
	if len(e.watchers) > 0 {
		e.announce(self, []Event{{Store: &s.handle, Seq: e.seq, Name: r.name, Command: cmd, Prev: s.head, Next: next}})
		if !t.claimed {
			t = e.claim(self, true)
		}
	}
	e.mu.Unlock()
	s.head = next
	return t, nil
}
