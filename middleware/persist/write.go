package persist

import (
	"context"
	"errors"
	"fmt"

	"github.com/pawl/pawl/middleware/persist/internal/seal"
	"github.com/pawl/pawl/middleware/persist/storage"
	"github.com/pawl/pawl/mvu"
)

// Write appends a batch of commits in one transaction.
func (j *Journal) Write(entries []any) error {
	if j.replica != nil {
		return j.replica.write(entries)
	}
	last, err := j.append(entries, j.last.Load())
	if errors.Is(err, mvu.ErrConflict) {
		return j.catchUp(entries[0].(*entry).stores[0].handle.Provider())
	}
	j.last.Store(last)
	return err
}

// append writes entries after a Seq, and returns the Seq that is then the last.
func (j *Journal) append(entries []any, after uint64) (uint64, error) {
	records := j.link(entries)
	defer clear(records)
	if err := j.backend.Append(context.Background(), after, records); err != nil {
		return after, fmt.Errorf("persist: cannot write the journal: %w", err)
	}

	j.mu.Lock()
	defer j.mu.Unlock()
	for _, e := range entries {
		e := e.(*entry)
		for i, s := range e.stores {
			s.written = e.records[i].Seq
			s.add(&e.records[i])
		}
	}
	return records[len(records)-1].Seq, nil
}

// link returns the entries' records, each tied to the one before it in its store.
// That waits until now because a commit ahead of these could still have failed.
func (j *Journal) link(entries []any) []storage.Record {
	records := j.records[:0]
	j.mu.Lock()
	for _, e := range entries {
		for _, s := range e.(*entry).stores {
			s.linked = s.written
		}
	}
	j.mu.Unlock()
	for _, e := range entries {
		e := e.(*entry)
		for i, s := range e.stores {
			r := &e.records[i]
			r.Prev, s.linked = s.linked, r.Seq
			r.Sum = r.Checksum()
			records = append(records, *r)
		}
	}
	j.records = records
	return records
}

// catchUp applies the commits that the back end has and the provider lacks: those
// of another writer, or of a write whose outcome was unknown. It returns
// ErrConflict when the commands in flight can be reduced again.
func (j *Journal) catchUp(p *mvu.Provider) error {
	j.catchUps.Add(1)
	defer j.catchUps.Add(1)
	last := j.last.Load()
	var head storage.Head
	var missed []storage.Record
	err := j.backend.View(context.Background(), func(v storage.View) (err error) {
		if head, err = v.Head(); err != nil {
			return err
		}
		for r, err := range v.Records(storage.Filter{From: last + 1}) {
			if err != nil {
				return err
			}
			missed = append(missed, r)
		}
		return nil
	})
	if err == nil && head.Last < last {
		err = fmt.Errorf("it has gone back from seq %d to seq %d: restart the program", last, head.Last)
	}
	if err == nil {
		err = p.Replicate(context.Background(), func(apply replicator) error {
			for start, end := 0, 1; end <= len(missed); end++ {
				if end == len(missed) || missed[end].Commit != missed[start].Commit {
					if err := j.replicate(apply, missed[start:end]); err != nil {
						return err
					}
					start = end
				}
			}
			return apply(head.Last) // the last records may have been deleted since
		})
	}
	if err != nil {
		return fmt.Errorf("persist: cannot catch up with the journal: %w", err)
	}
	j.last.Store(head.Last)
	return mvu.ErrConflict
}

// replicate applies one stored commit to those of its stores that are open.
func (j *Journal) replicate(apply replicator, commit []storage.Record) error {
	var e entry
	var steps []mvu.Step
	reached := map[*store]uint64{}
	for _, r := range commit {
		j.mu.Lock()
		s := j.byName[r.Store]
		if s != nil {
			reached[s] = max(reached[s], s.written)
		}
		j.mu.Unlock()
		if s == nil || r.Seq <= reached[s] {
			continue
		}
		step, err := s.missedStep(r, reached[s])
		if err != nil {
			return fmt.Errorf("store %q: %w", r.Store, inRecord(&r, err))
		}
		reached[s] = r.Seq
		e.records, e.stores, steps = append(e.records, r), append(e.stores, s), append(steps, step.At(r.Seq, r.Cause))
	}
	through := commit[len(commit)-1].Seq
	if err := apply(through, steps...); err != nil {
		return err
	}
	j.last.Store(through)
	j.mu.Lock()
	defer j.mu.Unlock()
	for i, s := range e.stores {
		s.written = e.records[i].Seq
		s.add(&e.records[i])
	}
	return nil
}

func (s *store) missedStep(r storage.Record, reached uint64) (mvu.Step, error) {
	if err := s.unlock(&r.Payload, seal.OfRecord(&r), r.Sum == r.Checksum()); err != nil {
		return mvu.Step{}, err
	}
	if r.Prev > reached {
		return mvu.Step{}, fmt.Errorf("what it follows, at seq %d, is no longer kept: open the store again", r.Prev)
	}
	if !r.IsState {
		return s.stepOf(&r)
	}
	state, err := s.decodeState(r.Payload, r.Version)
	return s.handle.Set(r.Name, func(any) (any, error) { return state, nil }), err
}
