package persist

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"math"
	"slices"

	"github.com/pawl/pawl/middleware/persist/internal/fault"
	"github.com/pawl/pawl/middleware/persist/internal/seal"
	"github.com/pawl/pawl/middleware/persist/storage"
	"github.com/pawl/pawl/mvu"
)

// reading is what a view has of a store. It has a store of its own to keep count
// in, so the real one is untouched.
type reading struct {
	*store
	base *storage.Snapshot
	tail []storage.Record
	err  error

	voidUpTo uint64 // see point
}

func (s *store) readFrom(v storage.View) *reading {
	found := &reading{store: &store{j: s.j, handle: s.handle, choices: s.choices, state: s.state, commands: s.commands, commandSecrets: s.commandSecrets}}
	found.resets = nil
	found.base, found.tail, found.err = found.read(v)
	return found
}

// restored returns the state, before any [AfterRestore].
func (f *reading) restored() (state any, err error) {
	if f.err != nil {
		return nil, f.err
	}
	err = guard("the decoding of a state", func() (err error) {
		state, err = f.rebuild(f.base, f.tail)
		return err
	})
	return state, err
}

// storedVersion returns the version that last wrote the store.
func (f *reading) storedVersion() int {
	if n := len(f.tail); n > 0 {
		return f.tail[n-1].Version
	}
	return f.base.Version
}

// open is store.open, again if another node gets in between its reading and writing.
// It gives restore the state.
func (r *replica) open(s *store, restore func(state any, seq uint64) error) error {
	if s.part != nil {
		return errors.New("it cannot be snapshot-only, since the nodes that share the journal would overwrite one another: " +
			"journal it, or keep it on this node with persist.Skip or persist.In")
	}
	for range maxAttempts {
		if err := r.tryOpen(s, restore); !errors.Is(err, mvu.ErrConflict) && !errors.Is(err, storage.ErrTrimmed) {
			return err
		}
	}
	return fault.Errorf(ErrContended, "it was overtaken by other writers %d times: try again later", maxAttempts)
}

func (r *replica) tryOpen(s *store, restore func(state any, seq uint64) error) error {
	ctx := context.Background()
	var head storage.Head
	var latest, past *reading
	if err := r.backend.View(ctx, func(v storage.View) (err error) {
		if head, err = v.Head(); err != nil {
			return err
		}
		latest = s.readFrom(v)
		if latest.voidUpTo = head.Last; latest.err != nil {
			return latest.err
		}
		if err := latest.findAnchors(v); err != nil || latest.written <= r.last.Load() {
			return err
		}
		// The store must not show its half of a commit whose other half is still to come.
		cut, err := r.consistentUpTo(v)
		if err != nil || cut >= latest.written {
			return err
		}
		past = s.readFrom(pastView{v, cut})
		for next, err := range v.Records(storage.Filter{Store: s.handle.Name(), From: cut + 1}) {
			past.voidUpTo = next.Seq - 1
			return err
		}
		return nil
	}); err != nil {
		return err
	}
	state, changed, err := r.agree(ctx, s, latest, &head)
	if err != nil {
		return err
	}
	s.history, s.anchors, s.stateSize = latest.history, latest.anchors, latest.stateSize
	if past != nil && past.base != nil && !changed {
		if earlier, err := past.restored(); err == nil {
			state, latest = earlier, past
		}
	}
	s.written, s.tally, s.tried = latest.written, latest.tally, latest.tally
	s.shown = point{state: state, seq: s.written, tally: s.tally, voidUpTo: latest.voidUpTo}

	if len(r.j.byHandle) > 0 { // the Seqs in between are left for the commits that have them
		return restore(state, min(s.written, r.last.Load()))
	}
	r.last.Store(head.Last)
	return errors.Join(restore(state, head.Highest), restore(state, s.written))
}

// agree returns the state to start from, once it is every node's. If opening changes
// it, the change is a record like any other. So it happens once, however many nodes
// open the store, and those that have it open see it, or stop at it.
func (r *replica) agree(ctx context.Context, s *store, f *reading, head *storage.Head) (state any, changed bool, err error) {
	label := ""
	switch {
	case f.base == nil:
		state, f.tally = s.handle.Initial(), tally{changed: now()}
	case s.expiry > 0 && now().Sub(f.changed) > s.expiry:
		state, label = s.handle.Initial(), "persist.Expire"
	default:
		if state, err = f.restored(); err != nil {
			return nil, false, err
		}
		stored := state
		if state = s.reset(state); f.storedVersion() < s.version {
			label = "persist.Migrate"
		} else if len(s.resets) > 0 && !s.sameStored(state, stored) {
			label = "persist.AfterRestore"
		}
	}
	payload, err := s.encodeSnapshot(state)
	if err != nil {
		if label != "" || !s.replaysAlone(f.base, f.tail) {
			return nil, false, err
		}
		s.handle.Provider().Report(err)
		return state, false, nil
	}
	state, _ = s.state.unstored.WallClock(state)
	f.stateSize = uint64(len(payload.Data))
	if label != "" {
		if err := r.announce(ctx, f, label, payload, head); err != nil {
			return nil, false, err
		}
	} else if f.base != nil && len(f.tail) == 0 && f.holds(f.base, &payload) {
		return state, false, nil
	}
	// Only a store's first snapshot must be this node's, or else be read.
	if err := f.put(ctx, payload, f.written, f.tally); err != nil && (f.base == nil || !errors.Is(err, mvu.ErrConflict)) {
		return nil, false, err
	}
	return state, label != "", nil
}

// announce appends a record that holds a state, and moves head on.
func (r *replica) announce(ctx context.Context, f *reading, label string, state storage.Payload, head *storage.Head) error {
	seq := head.Highest + 1
	record := storage.Record{
		Seq: seq, Prev: f.written, Commit: seq, Time: now(),
		Store: f.handle.Name(), Name: label, IsState: true, Version: f.version, Payload: state,
	}
	if err := r.j.ring.Seal(&record.Payload, seal.OfRecord(&record)); err != nil {
		return err
	}
	record.Sum = record.Checksum()
	if err := r.backend.Append(ctx, head.Last, []storage.Record{record}); err != nil {
		return fmt.Errorf("%s: %w", label, err)
	}
	f.written, *head = seq, storage.Head{Last: seq, Highest: seq}
	f.add(&record)
	return nil
}

// consistentUpTo returns the Seq before the first commit that an open store lacks.
func (r *replica) consistentUpTo(v storage.View) (uint64, error) {
	stores := r.running()
	if len(stores) == 0 {
		return math.MaxUint64, nil
	}
	var first storage.Record // of its commit
	for record, err := range v.Records(storage.Filter{From: r.last.Load() + 1}) {
		if err != nil {
			return 0, err
		}
		if record.Commit != first.Commit {
			first = record
		}
		if written, open := stores[r.j.named(record.Store)]; open && written < record.Seq {
			return first.Seq - 1, nil
		}
	}
	return math.MaxUint64, nil
}

// pastView leaves out the records and snapshots after a Seq.
type pastView struct {
	storage.View
	cut uint64
}

func (v pastView) Snapshots(store string) ([]storage.Snapshot, error) {
	all, err := v.View.Snapshots(store)
	return slices.DeleteFunc(all, func(s storage.Snapshot) bool { return s.Seq > v.cut }), err
}

func (v pastView) Records(f storage.Filter) iter.Seq2[storage.Record, error] {
	if f.To = v.cut; v.cut == 0 { // which to a filter means all
		return func(func(storage.Record, error) bool) {}
	}
	return v.View.Records(f)
}
