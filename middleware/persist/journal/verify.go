package journal

import (
	"context"
	"errors"
	"fmt"

	"github.com/pawl/pawl/middleware/persist/internal/fault"
	"github.com/pawl/pawl/middleware/persist/storage"
)

// maxProblems bounds the size of a report on a badly damaged file.
const maxProblems = 100

// Report counts the sound data that was verified, exported or imported.
type Report struct {
	Stores, Snapshots, Commands int
	Masked                      int     // values in which secrets were masked
	Locked                      int     // values that stayed encrypted, for want of a key
	Damaged                     int     // faults found
	Problems                    []error // the first hundred of them
}

func (r *Report) count(p *storage.Payload, masked bool) {
	if masked {
		r.Masked++
	}
	if p.Key != "" {
		r.Locked++
	}
}

// note records damage, and returns any other error.
func (r *Report) note(err error) error {
	if !isDamage(err) {
		return err
	}
	if r.Damaged++; len(r.Problems) < maxProblems {
		r.Problems = append(r.Problems, err)
	}
	return nil
}

// Verify checks the back end's own structures, every checksum, that no store
// lacks a command, and, given keys, that all encrypted data is authentic. If it
// finds damage, the report lists it and the error wraps [storage.ErrDamaged].
func (r *Reader) Verify(ctx context.Context) (Report, error) {
	var report Report
	unmasked := *r
	unmasked.reveal = true
	err := r.source.View(ctx, func(v storage.View) error {
		if err := report.note(v.Check()); err != nil {
			return err
		}
		w := walk{lens: unmasked.lens(v), report: &report, damage: report.note, mend: true, progress: r.progress}
		return w.run(ctx, func(storage.Entry, bool) error { return nil })
	})
	if err = report.note(err); err == nil && report.Damaged > 0 {
		err = fault.Errorf(storage.ErrDamaged, "%w (faults found: %d)", report.Problems[0], report.Damaged)
	}
	return report, err
}

// walk goes through all the snapshots of a view, and then all its records.
type walk struct {
	*lens
	report   *Report
	progress func(seq, last uint64)
	damage   func(error) error // is given each failure; if it returns nil, the walk goes on
	mend     bool              // what follows a fault counts as sound, so each is reported once
	chain    chain
}

// run gives visit each sound entry, as the lens shows it.
func (w *walk) run(ctx context.Context, visit func(e storage.Entry, masked bool) error) error {
	head, err := w.view.Head()
	if err != nil {
		return err
	}
	names, err := w.view.Stores()
	if err != nil {
		return err
	}
	for _, name := range names {
		if err := w.snapshots(name, visit); err != nil {
			return err
		}
	}
	w.report.Stores = len(w.chain)
	for rec, err := range w.view.Records(storage.Filter{}) {
		if err = errors.Join(err, ctx.Err()); err != nil {
			return w.damage(err)
		}
		w.progress(rec.Seq, head.Last)
		masked, err := w.record(&rec)
		if err == nil {
			err = w.chain.check(&rec)
		}
		if err == nil || w.mend {
			w.chain.of(rec.Store).last = rec.Seq
		}
		if err != nil {
			err = w.damage(err)
		} else {
			w.report.Commands++
			w.report.count(&rec.Payload, masked)
			err = visit(storage.Entry{Record: &rec}, masked)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (w *walk) snapshots(store string, visit func(storage.Entry, bool) error) error {
	all, err := w.view.Snapshots(store)
	if err != nil {
		return w.damage(err)
	}
	for _, listed := range all {
		var masked bool
		s, err := w.view.Snapshot(store, listed.SnapshotID)
		if err == nil {
			masked, err = w.snapshot(&s)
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

// chain knows, for each store, which states a record can follow.
type chain map[string]*links

type links struct {
	snapshots []uint64
	last      uint64 // of the record before
}

func (c *chain) of(store string) *links {
	if *c == nil {
		*c = chain{}
	}
	if (*c)[store] == nil {
		(*c)[store] = new(links)
	}
	return (*c)[store]
}

func (c *chain) addSnapshot(s *storage.Snapshot) {
	l := c.of(s.Store)
	l.snapshots = append(l.snapshots, s.Seq)
}

// check returns nil if rec follows its store's last record, or one of its snapshots.
func (c *chain) check(rec *storage.Record) error {
	l := c.of(rec.Store)
	if l.last != 0 && rec.Prev == l.last {
		return nil
	}
	for _, seq := range l.snapshots {
		if rec.Prev <= seq && seq < rec.Seq {
			return nil
		}
	}
	missing := fmt.Sprintf("seq %d", rec.Prev)
	if len(l.snapshots) == 0 {
		missing = "a snapshot"
	}
	return fault.Errorf(storage.ErrDamaged, "journal: command %q of store %q at seq %d follows %s, which is missing: restore a backup, or salvage the rest",
		rec.Name, rec.Store, rec.Seq, missing)
}
