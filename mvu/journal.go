package mvu

import (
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
			for _, c := range e.overtaken {
				c.doom = err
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

func (e *engine) setWriter(id goroutine.ID) {
	e.mu.Lock()
	e.writer = id
	e.mu.Unlock()
}
