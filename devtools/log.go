package devtools

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/pawl/pawl/mvu"
)

// Log is a record of commands, to be read. It comes from a [Recorder], from
// [Import] or from [OpenJournal]. Its methods are safe from any goroutine, and
// however long they take they do not hold up the app.
type Log struct {
	recorder *Recorder
	file     *file // if there is no recorder
	skips
}

// file is a log that no longer changes, and has no reducers.
type file struct {
	history
	source  Source
	masked  bool
	effects []Effect
	lacks   []string
}

// Source says where a [Log] came from.
type Source string

// The sources of a log.
const (
	FromRecorder Source = "recorder" // everything is available
	FromExport   Source = "export"   // has every state and diff, but cannot skip
	FromJournal  Source = "journal"  // has the commits, and the states that were saved
)

// Status sums up a log at one moment.
type Status struct {
	Source Source `json:"source"`
	// Revision rises with every change: an entry, an effect that starts or ends,
	// a store that opens or closes, a move in time.
	Revision uint64 `json:"revision"`
	// The entries have all the IDs from First to Last, so First-1 have been
	// dropped. With no entries, First is Last+1.
	First uint64 `json:"first"`
	Last  uint64 `json:"last"`
	// [Log.StateAt] takes any Seq from OldestSeq, which is the state before the
	// first entry, to NewestSeq.
	OldestSeq uint64 `json:"oldestSeq"`
	NewestSeq uint64 `json:"newestSeq"`

	Bytes  int64 `json:"bytes,omitempty"`  // what counts towards [MaxBytes]
	Masked bool  `json:"masked,omitempty"` // the file has had secrets masked
	Closed bool  `json:"closed,omitempty"` // the recorder's provider has closed
	Trip   *Trip `json:"trip,omitempty"`   // nil unless the app's observers are in the past
	// Lacks says, in sentences for the user, what this log cannot show and why.
	Lacks []string `json:"lacks,omitempty"`
}

// Status is cheap enough to call for every change.
func (l *Log) Status() Status {
	r := l.recorder
	if r == nil {
		f := l.file
		return Status{
			Source: f.source, Revision: 1, First: f.first, Last: f.last, OldestSeq: f.oldest(), NewestSeq: f.seq,
			Masked: f.masked, Lacks: slices.Clone(f.lacks),
		}
	}
	r.mu.Lock()
	s := Status{Source: FromRecorder, Revision: r.revision, Bytes: r.bytes + r.tail.bytes, Closed: r.closed}
	if r.trip != nil {
		s.Trip = new(*r.trip)
	}
	r.mu.Unlock()
	h := l.entries() // after the revision, so that no change is missed
	s.First, s.Last, s.OldestSeq, s.NewestSeq = h.first, h.last, h.oldest(), h.seq
	return s
}

// oldest returns the Seq just before the first commit. That is above the floor
// when stores were restored.
func (h *history) oldest() uint64 {
	if id := h.upTo(h.floor) + 1; id <= h.last {
		return h.at(id).seq - 1
	}
	return h.floor
}

// gatherTime is how long Wait lets changes gather. It bounds how often the
// dispatchers have to wake a reader.
const gatherTime = 10 * time.Millisecond

// Wait returns the status once its Revision is above the one given. It lets
// changes gather for 10 ms, so it may be called in a loop. It fails with ctx's
// error, or with [mvu.ErrClosed] if the provider has closed and nothing is new.
func (l *Log) Wait(ctx context.Context, revision uint64) (Status, error) {
	for {
		var changed chan struct{}
		current, closed := uint64(1), false
		if r := l.recorder; r != nil {
			r.mu.Lock()
			if r.changed == nil && r.revision <= revision {
				r.changed = make(chan struct{})
			}
			changed, current, closed = r.changed, r.revision, r.closed
			r.mu.Unlock()
		}
		var gathered <-chan time.Time
		if current > revision {
			changed, gathered = nil, time.After(gatherTime)
		} else if closed {
			return l.Status(), fmt.Errorf("devtools: the log will not change again: %w", mvu.ErrClosed)
		}
		select {
		case <-changed:
		case <-gathered:
			return l.Status(), nil
		case <-ctx.Done():
			return l.Status(), ctx.Err()
		}
	}
}

// Store is a store that the log knows of.
type Store struct {
	Name   string `json:"name"`
	Type   string `json:"type,omitempty"` // of its state, as Go writes it
	Closed bool   `json:"closed,omitempty"`
}

// Stores lists the stores by name, including closed ones whose history is kept.
func (l *Log) Stores() []Store {
	var stores []Store
	for _, s := range l.history().openAt(0, Latest, true) {
		stores = append(stores, Store{s.name, s.stateType, s.closed})
	}
	return stores
}

// Skip returns a view of the log as if the entries with these IDs had not
// happened. Its states, diffs and blame are computed again without them, and
// neither l nor the app is changed. It grows as l does.
//
// A later command that its reducer now rejects changes nothing, and is listed in
// [State].Rejected. A later Set still gives the state that it gave. What a
// skipped command caused is not skipped with it. An entry that the recorder has
// dropped can no longer be left out.
func (l *Log) Skip(ids ...uint64) (*Log, error) {
	if l.recorder == nil {
		return nil, fmt.Errorf("%w: skipping a command takes the app's reducers, and this %s has none: skip it in the running app",
			ErrUnavailable, l.file.source)
	}
	h := l.entries()
	view := &Log{recorder: l.recorder, skips: skips{map[uint64]bool{}, map[*life]uint64{}}}
	maps.Copy(view.skipped, l.skipped)
	maps.Copy(view.firstSkip, l.firstSkip)
	for _, id := range ids {
		if id == 0 || id > h.last {
			return nil, h.check(id)
		}
		if id >= h.first { // else it has been dropped since it was chosen
			store := h.at(id).life
			view.skipped[id], view.firstSkip[store] = true, min(id, cmp.Or(view.firstSkip[store], id))
		}
	}
	return view, nil
}
