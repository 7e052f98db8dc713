package persist

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/pawl/pawl/internal/value"
	"github.com/pawl/pawl/middleware/persist/internal/fault"
	"github.com/pawl/pawl/middleware/persist/internal/seal"
	"github.com/pawl/pawl/middleware/persist/storage"
	"github.com/pawl/pawl/mvu"
)

// How much history is applied at a time after the back end has trimmed its log.
const (
	pageRecords = 1024
	pageBytes   = 4 << 20
)

// replicator is what [mvu.Provider.Replicate] provides.
type replicator = func(through uint64, steps ...mvu.Step) error

// pull applies a page of the commits that this node lacks, and reports whether there
// may be more.
func (r *replica) pull(ctx context.Context) (more bool, err error) {
	records, err := r.backend.Next(ctx, r.last.Load())
	switch {
	case errors.Is(err, storage.ErrTrimmed):
		err = r.backend.View(ctx, func(v storage.View) error { return r.rejoin(ctx, v) })
	case err != nil || len(records) == 0:
		return false, err
	default:
		err = r.provider.Load().Replicate(ctx, func(replicate replicator) error { return r.apply(replicate, records) })
	}
	if errors.Is(err, mvu.ErrConflict) || errors.Is(err, storage.ErrTrimmed) {
		err = nil
	}
	return true, err
}

// apply applies whole commits, apart from those that have been meanwhile.
func (r *replica) apply(replicate replicator, records []storage.Record) error {
	for len(records) > 0 {
		n := 1
		for n < len(records) && records[n].Commit == records[0].Commit {
			n++
		}
		if through := records[n-1].Seq; through > r.last.Load() {
			if err := r.commit(replicate, through, r.arrivals(records[:n])); err != nil {
				return err
			}
		}
		records = records[n:]
	}
	return nil
}

// arrival is a step of another node's commit.
type arrival struct {
	*store
	step   mvu.Step
	record storage.Record // decrypted
	after  tally
}

func isStopped(a arrival) bool { return a.stopped != nil }

// arrivals decodes the part of a commit that the open stores lack.
func (r *replica) arrivals(commit []storage.Record) (all []arrival) {
	latest := map[*store]int{}
	for _, record := range commit {
		s := r.j.named(record.Store)
		if s == nil || s.stopped != nil || record.Seq <= max(s.written, s.shown.voidUpTo) {
			continue
		}
		a, prev := arrival{store: s, record: record, after: s.tally}, s.written
		if i, twice := latest[s]; twice {
			a.after, prev = all[i].after, all[i].record.Seq
		}
		a.after.add(&record)
		if err := guard("the decoding of a command", func() error { return a.decode(prev) }); err != nil {
			r.stop(s, inRecord(&record, err))
			continue
		}
		latest[s], all = len(all), append(all, a)
	}
	return slices.DeleteFunc(all, isStopped)
}

func (a *arrival) decode(prev uint64) (err error) {
	r := &a.record
	if err := a.unlock(&r.Payload, seal.OfRecord(r), r.Sum == r.Checksum()); err != nil {
		return err
	}
	if r.Prev != prev {
		return fault.Errorf(storage.ErrDamaged, "it follows seq %d, as it would if the store was deleted while it was open", r.Prev)
	}
	if !r.IsState {
		a.step, err = a.stepOf(r)
		return err
	}
	state, err := a.decodeState(r.Payload, r.Version)
	a.set(state)
	return err
}

func (a *arrival) set(state any) {
	a.step = a.handle.Set(a.record.Name, func(any) (any, error) { return state, nil })
}

// commit applies arrivals as one commit, less those of stores that cannot take them.
func (r *replica) commit(replicate replicator, through uint64, all []arrival) error {
	if slices.ContainsFunc(all, func(a arrival) bool { return a.state.unstored.Excluded }) {
		all = r.rehearse(all)
	}
	for {
		steps := make([]mvu.Step, len(all))
		for i, a := range all {
			steps[i] = a.step.At(a.record.Seq, a.record.Cause)
		}
		err := replicate(through, steps...)
		if err == nil {
			break
		} else if len(all) == 0 {
			return err
		}
		if all = r.rehearse(all); len(all) == len(steps) { // no reducer is to blame
			for _, a := range all {
				if a.stopped == nil {
					r.stop(a.store, inRecord(&a.record, err))
				}
			}
			all = nil
		}
	}
	r.last.Store(through)

	states := lastState(all)
	r.j.mu.Lock()
	defer r.j.mu.Unlock()
	for _, a := range all {
		a.written, a.tally = a.record.Seq, a.after
		a.shown = point{state: states[a.store], seq: a.written, tally: a.tally}
	}
	return nil
}

// lastState returns what the handles of the arrivals' stores have.
func lastState(all []arrival) map[*store]any {
	states := map[*store]any{}
	for _, a := range all {
		states[a.store], _ = a.handle.State()
	}
	return states
}

// rehearse reduces arrivals as replay would, and stops each store that rejects one.
// Where this node's json:"-" fields would lead to another result, it sets that one.
func (r *replica) rehearse(all []arrival) []arrival {
	states := lastState(all)
	for i := range all {
		a := &all[i]
		if a.stopped != nil {
			continue
		}
		bare, _ := a.withInitial(states[a.store])
		next, err := a.replay(value.Clipped(bare), a.step, &a.record)
		if err != nil {
			r.stop(a.store, inRecord(&a.record, err))
			continue
		}
		if a.state.unstored.Excluded {
			if local, err := a.handle.Reduce(value.Clipped(states[a.store]), a.step); err == nil && a.sameStored(local, next) {
				next = local
			} else {
				a.set(next)
			}
		}
		states[a.store] = next
	}
	return slices.DeleteFunc(all, isStopped)
}

// rejoin is pull for a node that has fallen behind the back end's log. If the open
// stores' history is kept, it goes on from there. Otherwise they jump.
func (r *replica) rejoin(ctx context.Context, v storage.View) error {
	last, stores, kept := r.last.Load(), r.running(), true
	head, err := v.Head()
	if err != nil || head.Last <= last {
		return err
	}
	for s, written := range stores {
		history, err := v.Snapshots(s.handle.Name())
		if err != nil {
			return err
		}
		kept = kept && (len(history) == 0 || history[0].Seq <= written)
	}
	var work func(replicator) error
	if kept {
		work, err = r.replayPage(v, last, head.Last)
	} else {
		work, err = r.jump(v, stores, head.Last)
	}
	if err != nil {
		return err
	}
	return r.provider.Load().Replicate(ctx, func(replicate replicator) error {
		for s, written := range r.running() {
			if was, examined := stores[s]; !examined || was != written {
				return mvu.ErrConflict
			}
		}
		if r.last.Load() != last {
			return mvu.ErrConflict
		}
		return work(replicate)
	})
}

func (r *replica) replayPage(v storage.View, last, through uint64) (func(replicator) error, error) {
	var page []storage.Record
	size := 0
	for record, err := range v.Records(storage.Filter{From: last + 1}) {
		if err != nil {
			return nil, err
		}
		if n := len(page); (n >= pageRecords || size >= pageBytes) && page[n-1].Commit != record.Commit {
			through = page[n-1].Seq
			break
		}
		page, size = append(page, record), size+len(record.Data)
	}
	return func(replicate replicator) error {
		if err := r.apply(replicate, page); err != nil {
			return err
		}
		return r.commit(replicate, through, nil) // the last records may have been dropped
	}, nil
}

// jumpLabel is what observers see as the name of a jump.
const jumpLabel = "persist.CatchUp"

// jump sets each store to its latest state, all in one commit.
func (r *replica) jump(v storage.View, stores map[*store]uint64, through uint64) (func(replicator) error, error) {
	readings := map[*store]*reading{}
	for s := range stores {
		found := s.readFrom(v)
		if found.err != nil && !isUnreadable(found.err) {
			return nil, found.err
		}
		readings[s] = found
	}
	return func(replicate replicator) error {
		var all []arrival
		for s, found := range readings {
			if r.j.byHandle[s.handle] != s || found.err == nil && (found.base == nil || found.written <= s.written) {
				continue
			}
			state, err := found.restored()
			if err != nil {
				r.stop(s, err)
				continue
			}
			a := arrival{store: s, record: storage.Record{Seq: found.written, Name: jumpLabel}, after: found.tally}
			a.set(state)
			all = append(all, a)
		}
		slices.SortFunc(all, func(a, b arrival) int { return cmp.Compare(a.record.Seq, b.record.Seq) })
		return r.commit(replicate, through, all)
	}, nil
}

// isUnreadable reports whether an error is in the data, and so will not pass.
func isUnreadable(err error) bool {
	return slices.ContainsFunc([]error{storage.ErrDamaged, storage.ErrNewer, storage.ErrKey, ErrIncompatible},
		func(kind error) bool { return errors.Is(err, kind) })
}
