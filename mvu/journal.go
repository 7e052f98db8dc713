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
		if c.err = unwritten; i < written && c.journal != nil {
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
	e, req := p.engine, request{ctx: context.Background(), origin: Replicated}
	if err := e.check(req.ctx, steps); err != nil {
		return err
	}
	c := commit{owner: goroutine.Current()}
	if e.head.HeldBy(c.owner) {
		return reentrant("Replicate")
	}
	e.head.LockAs(c.owner)
	inWrite := e.writer == c.owner
	defer func() {
		e.head.Unlock()
		if inWrite { // an observer could not dispatch from here
			e.deliverInBackground()
		} else {
			e.deliver(req.ctx, c.owner, c.turn)
		}
	}()
	for e.writer != 0 && !inWrite {
		e.settled.Wait()
	}
	if err := e.admit(req, steps); err != nil {
		return err
	}
	if n := len(e.pending); n > 0 {
		if inWrite {
			e.overtaken = append(e.overtaken, e.pending...)
		} else {
			e.settled.Broadcast()
		}
		e.endBatch(e.pending[n-1], nil, ErrConflict)
	}

	e.reduce(&c, req, steps, 1)
	defer clear(c.calls)
	if c.err != nil {
		e.seq = e.published
		return c.err
	}
	e.seq = max(e.seq, through)
	if len(steps) > 0 {
		e.settle(&c, !inWrite)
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
