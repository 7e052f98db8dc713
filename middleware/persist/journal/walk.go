package journal

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"slices"

	"github.com/pawl/pawl/middleware/persist/internal/fault"
	"github.com/pawl/pawl/middleware/persist/internal/wire"
	"github.com/pawl/pawl/middleware/persist/storage"
)

// walk goes through all the snapshots of a view, and then all its records. Where a
// view returns some of a result beside its damage, the walk goes on with that.
type walk struct {
	*lens
	report   *Report
	progress func(seq, last uint64)
	strict   bool // damage ends it
	mend     bool // what follows a fault counts as sound

	chain   chain
	reached uint64          // the highest Seq of a record that matched its checksum
	noted   map[string]bool // the text of each fault of the back end's structures
}

// visitor is given each sound entry, as the lens shows it.
type visitor func(e storage.Entry, masked bool) error

// damage notes a fault, unless it has already, and returns what must end the walk.
func (w *walk) damage(err error) error {
	if w.strict || !isDamage(err) {
		return err
	}
	if w.noted[err.Error()] {
		return nil
	}
	if w.noted == nil {
		w.noted = map[string]bool{}
	}
	w.noted[err.Error()] = true
	return w.report.note(err)
}

func (w *walk) run(ctx context.Context, visit visitor) error {
	head, err := w.view.Head()
	if err = w.damage(err); err != nil {
		return err
	}
	names, err := w.view.Stores()
	if err = w.damage(err); err != nil {
		return err
	}
	for _, name := range names {
		if err := w.snapshots(name, visit); err != nil {
			return err
		}
	}
	w.report.Stores = len(w.chain)
	for from, more := uint64(0), true; more; {
		unreadable, err := w.records(ctx, from, head.Last, visit)
		if unreadable == nil || err != nil {
			return err
		}
		if from, more, err = w.resume(ctx, max(from, w.reached)); err != nil {
			return err
		}
		span := fmt.Sprintf("after seq %d", w.reached)
		if more {
			span += fmt.Sprintf(" and before seq %d", from)
		}
		if err := w.report.note(fmt.Errorf("journal: the commands %s cannot be read: %w", span, unreadable)); err != nil {
			return err
		}
	}
	return nil
}

func (w *walk) snapshots(store string, visit visitor) error {
	all, err := w.view.Snapshots(store)
	if err != nil {
		if err = w.damage(fmt.Errorf("journal: the snapshots of store %q cannot all be listed: %w", store, err)); err != nil {
			return err
		}
	}
	for _, listed := range all {
		var masked bool
		s, err := w.view.Snapshot(store, listed.SnapshotID)
		switch {
		case err == nil:
			masked, err = w.snapshot(&s)
		case isDamage(err), errors.Is(err, fs.ErrNotExist): // the view has listed it, so it should be there
			err = fault.Errorf(storage.ErrDamaged, "journal: the snapshot of store %q at seq %d cannot be read: %w", store, listed.Seq, err)
		}
		if err == nil || w.mend {
			w.chain.addSnapshot(&listed)
		}
		if err != nil {
			err = w.damage(err)
		} else {
			w.report.Snapshots++
			w.report.count(&s.Payload, masked)
			err = visit(storage.Entry{Snapshot: &s}, masked)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// records goes through the records from a Seq on, as far as they can be read.
func (w *walk) records(ctx context.Context, from, last uint64, visit visitor) (unreadable, err error) {
	for rec, err := range w.view.Records(storage.Filter{From: from}) {
		if isDamage(err) && !w.strict {
			return err, nil
		}
		if err = errors.Join(err, ctx.Err()); err != nil {
			return nil, err
		}
		w.progress(rec.Seq, max(rec.Seq, last))
		if err := w.command(&rec, visit); err != nil {
			return nil, err
		}
	}
	return nil, nil
}

func (w *walk) command(rec *storage.Record, visit visitor) error {
	masked, err := w.record(rec)
	if !errors.Is(err, errChecksum) {
		if rec.Seq <= w.reached { // an import would refuse it
			return w.damage(fault.Errorf(storage.ErrDamaged, "journal: the commands after seq %d are out of order%s", w.reached, remedy))
		}
		w.reached = rec.Seq
	}
	if err == nil {
		err = w.chain.check(rec)
	}
	l := w.chain.of(rec.Store)
	if err == nil || w.mend {
		l.last = rec.Seq
	}
	switch {
	case err == nil:
		l.faults = nil
		w.report.Commands++
		w.report.count(&rec.Payload, masked)
		return visit(storage.Entry{Record: rec}, masked)
	case w.strict || !isDamage(err):
		return err
	case w.mend: // each fault is then one of its own
		return w.report.note(err)
	case l.faults == nil:
		l.faults = &run{first: err}
		return w.report.note(l.faults)
	}
	l.faults.more, l.faults.through = l.faults.more+1, rec.Seq
	return nil
}

// resume returns the Seq of the next sound record above one at which reading has
// failed, if there is any. A back end cannot say where its damage ends, so this
// tries each Seq in turn, and then strides that grow with the way it has come. None
// passes a snapshot, since the records just after one are those that count most.
func (w *walk) resume(ctx context.Context, failed uint64) (next uint64, found bool, err error) {
	const fineness = 256
	var stops []uint64
	for _, l := range w.chain {
		stops = append(stops, l.snapshots...)
	}
	slices.Sort(stops)
	bad, good := failed, uint64(0) // reading fails from the one, and works from the other
	for bad < wire.MaxNumber && good != bad+1 {
		from := bad + 1 + (bad-failed)/fineness
		if good != 0 {
			from = bad + (good-bad)/2
		} else if i, _ := slices.BinarySearch(stops, bad); i < len(stops) {
			from = min(from, stops[i]+1)
		}
		switch seq, err := w.first(from); {
		case ctx.Err() != nil:
			return 0, false, ctx.Err()
		case err == nil:
			good, next = from, seq
		case isDamage(err):
			bad = from
		default:
			return 0, false, err
		}
	}
	return next, next != 0, nil
}

// first returns the Seq of the first record from one on, or zero if there is none.
func (w *walk) first(from uint64) (uint64, error) {
	for rec, err := range w.view.Records(storage.Filter{From: from}) {
		if err == nil && (rec.Seq < from || rec.Sum != rec.Checksum()) {
			err = errChecksum
		}
		return rec.Seq, err
	}
	return 0, nil
}
