package mvu

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/pawl/pawl/internal/goroutine"
)

// Journal is middleware that makes commits durable before they are published.
//
// While one write is under way, further commands are reduced against the head
// states, and their entries gather to share the next. If a write fails, the
// heads fall back to the published states, and every command in flight fails.
type Journal interface {
	// Prepare is called once all of a commit's commands are reduced and have
	// their Seq. It returns what Write needs to record them, or nil if this
	// journal has nothing to record. An error refuses the commit, as does an
	// entry from two journals, which could not be atomic. The slice is valid
	// only until it returns.
	Prepare(calls []*Call) (entry any, err error)

	// Write records all of the entries, in order, or none. Calls do not overlap
	// one another, but do overlap the other hooks. It must return in bounded
	// time, and wrap [ErrUnknownOutcome] if it cannot tell what became of them.
	//
	// If another writer got in first, it passes that writer's commits to
	// [Provider.Replicate] and returns [ErrConflict], and the commands in flight
	// are reduced again. Prepare can use [Call.Attempt] to bound that.
	Write(entries []any) error
}

// SharedJournal is a [Journal] that has other writers. The states here may lag
// behind theirs, so a command may be rejected that the latest state would accept.
type SharedJournal interface {
	Journal

	// Confirm is called in place of Prepare when a reducer or middleware has
	// rejected a commit. If it returns nil, the rejection stands. Otherwise the
	// entry goes to Write like any other, though there is nothing to record: the
	// rejection stands if Write returns nil, and [ErrConflict] has the commands
	// reduced again. An error from either takes the place of the rejection.
	//
	// earlier is the last entry that it gave for this dispatch, or nil. With it a
	// journal can tell that it has caught up since the dispatch began.
	Confirm(calls []*Call, rejection error, earlier any) (entry any, err error)
}

// confirm asks the shared journals whether a rejected commit has to be checked.
func (e *engine) confirm(c *commit) {
	for i := 0; i < len(e.journals) && len(c.calls) > 0; i++ {
		shared, ok := e.journals[i].(SharedJournal)
		if !ok {
			continue
		}
		var entry any
		if err := protect("journal", c.calls[0].Store(), c.calls[0].Name(), func() (err error) {
			entry, err = shared.Confirm(c.calls, c.err, c.doubt)
			return err
		}); err != nil {
			c.err = err
			return
		}
		if entry != nil {
			c.journal, c.entry, c.doubt = &e.journals[i], entry, entry
			return
		}
	}
}

// prepare asks the journals for a reduced commit's entry.
func (e *engine) prepare(c *commit) {
	if len(e.journals) == 0 {
		return
	}
	first, returned := c.calls[0], false
	defer func() {
		if !returned {
			c.err = panicked(recover(), "journal", first.Store(), first.Name())
		}
		if c.err != nil {
			c.journal, c.entry = nil, nil
			e.retreat(c)
		}
	}()
	for i := range e.journals {
		journal := &e.journals[i]
		entry, err := (*journal).Prepare(c.calls)
		if err == nil && entry != nil && c.journal != nil {
			err = fmt.Errorf("mvu: the commit of %s on store %q would be written to two journals, so it could not be atomic: "+
				"keep the stores that commit together in one journal", first.Name(), first.Store())
		}
		if c.err = err; err != nil {
			break
		}
		if entry != nil {
			c.journal, c.entry = journal, entry
		}
	}
	returned = true
}

// write makes the caller the writer for one batch: the oldest pending commits,
// as far as they share a journal. There is no writer goroutine and no timer; a
// batch is whatever gathered during the write before. own is the caller's
// commit. The head lock is released during the write.
func (e *engine) write(own *commit) {
	var journal *Journal
	var entries []any
	var last *commit
	for _, c := range e.pending {
		if c.journal != nil {
			if journal != nil && journal != c.journal {
				break
			}
			journal, entries = c.journal, append(entries, c.entry)
		}
		last = c
	}

	var err error
	returned := false
	e.setWriter(own.owner)
	e.head.Unlock()
	defer func() {
		if !returned {
			err = errors.Join(ErrUnknownOutcome, panicked(recover(), "journal", "", ""))
		}
		e.head.LockAs(own.owner)
		e.setWriter(0)
		e.writes++
		e.settled.Broadcast()
		if err != nil && !errors.Is(err, ErrConflict) {
			err = writeError{err}
			for _, c := range e.overtaken { // the journal has given up, so they are not reduced again
				c.conflict, c.err = false, err
			}
		}
		e.overtaken = nil
		if !last.settled { // Replicate settles a batch that was overtaken
			e.endBatch(last, own, err)
		}
	}()
	if journal != nil {
		err = (*journal).Write(entries)
	}
	returned = true
}

// endBatch settles the pending commits up to last, or on an error all of them.
func (e *engine) endBatch(last, own *commit, err error) {
	n := slices.Index(e.pending, last) + 1
	if err != nil {
		n = e.fallBack(n, err)
	}
	batch := e.pending[:n]
	e.pending = slices.Clone(e.pending[n:])
	e.settleAll(batch, own)
}

// settleAll settles commits in order, even if a hook ends the goroutine.
func (e *engine) settleAll(batch []*commit, own *commit) {
	defer func() {
		if len(batch) > 0 {
			e.settleAll(batch, own)
		}
	}()
	for len(batch) > 0 {
		c := batch[0]
		batch = batch[1:]
		e.settle(c, c == own)
	}
}

// fallBack returns the heads to the published states, and fails every pending
// commit, of which the first written were given to the journal. It returns how
// many there are.
func (e *engine) fallBack(written int, err error) int {
	unwritten := err
	if errors.Is(err, ErrUnknownOutcome) {
		// Not wrapped: what became of these commits is known.
		unwritten = errorOf(ErrWriteFailed, "the command was not committed, because the write before it failed: %v", err)
	}
	for i, c := range slices.Backward(e.pending) {
		e.retreat(c)
		c.conflict = errors.Is(err, ErrConflict)
		rejected := c.err != nil
		if c.err = unwritten; i < written && c.journal != nil && !rejected {
			c.err = err
		}
	}
	return len(e.pending)
}

// At returns the step with the Seq and the cause that it had where it was
// committed, for [Provider.Replicate]. Dispatching ignores them.
func (s Step) At(seq, cause uint64) Step {
	s.seq, s.cause = seq, cause
	return s
}

// Replicate applies a commit that another writer has already made durable. It
// is for a [Journal], in Write or on a goroutine of its own. Each step keeps the
// Seq given to [Step.At], unless that is already taken here. Later commands get
// a Seq above through, the last of the whole commit; so call it, with no steps,
// for a commit to stores that are not open, too.
//
// The steps pass through no handler, reach no journal and start no effect.
// Observers and [Committer] middleware see them as [Replicated]. Local commands
// in flight are reduced again afterwards. If a step fails, none is applied.
//
// Outside Write, it waits for a write in flight and then runs the observers,
// which may dispatch: do not call it there with a lock that Write needs.
func (p *Provider) Replicate(through uint64, steps ...Step) error {
	e, self := p.engine, goroutine.Current()
	if err := e.check(context.Background(), steps); err != nil {
		return err
	}
	if e.head.HeldBy(self) {
		return reentrant("Replicate")
	}
	c := commit{owner: self}
	e.head.LockAs(self)
	inWrite := e.writer == self
	defer func() {
		e.head.Unlock()
		if inWrite { // an observer could not dispatch from here
			e.deliverInBackground()
		} else {
			e.deliver(context.Background(), self, c.turn)
		}
	}()
	for e.writer != 0 && !inWrite {
		e.settled.Wait()
	}
	return e.replicate(&c, through, steps, !inWrite)
}

// Absorb is [Provider.Replicate] for a journal that follows other writers while
// stores open and close. It calls fn as it would a hook: meanwhile no other hook
// runs, no other write is under way, and no store opens or closes. So fn can work
// out which commits are still needed, and pass each to replicate, which is valid
// until it returns. Steps for stores that are closing are left out. Observers are
// called on another goroutine.
//
// Outside Write it first waits, until ctx ends, for observers that are far behind,
// and then for the write in flight. If another has begun by then, which will meet
// the same commits, it returns [ErrConflict] and does not call fn.
func (p *Provider) Absorb(ctx context.Context, fn func(replicate func(through uint64, steps ...Step) error) error) error {
	e, self := p.engine, goroutine.Current()
	if e.head.HeldBy(self) {
		return reentrant("Absorb")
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
	return fn(func(through uint64, steps ...Step) error {
		if err := e.check(context.Background(), steps); err != nil {
			return err
		}
		open := slices.DeleteFunc(slices.Clone(steps), func(s Step) bool { return s.store.closed })
		return e.replicate(&commit{owner: self}, through, open, false)
	})
}

// replicate applies another writer's commit. The caller holds the head lock, and
// nobody else is writing. deliver is whether the caller will call the observers.
func (e *engine) replicate(c *commit, through uint64, steps []Step, deliver bool) error {
	req := request{ctx: context.Background(), origin: Replicated}
	if err := e.admit(req, steps); err != nil {
		return err
	}
	if n := len(e.pending); n > 0 {
		if e.writer != 0 {
			e.overtaken = append(e.overtaken, e.pending...)
		} else {
			e.settled.Broadcast()
		}
		e.endBatch(e.pending[n-1], nil, ErrConflict)
	}

	e.reduce(c, req, steps, 1)
	defer clear(c.calls)
	if c.err != nil {
		e.seq = e.published
		return c.err
	}
	e.seq = max(e.seq, through)
	if len(steps) > 0 {
		e.settle(c, deliver)
	}
	e.mu.Lock()
	e.published = e.seq
	e.mu.Unlock()
	return nil
}

func (e *engine) setWriter(id goroutine.ID) {
	e.mu.Lock()
	e.writer = id
	e.mu.Unlock()
}
