package journal

import (
	"context"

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
	Damaged                     int     // faults found; the commands that are lost with one do not count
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
		w := walk{lens: unmasked.lens(v), report: &report, mend: true, progress: r.progress}
		if err := w.damage(v.Check()); err != nil {
			return err
		}
		return w.run(ctx, func(storage.Entry, bool) error { return nil })
	})
	if err = report.note(err); err == nil && report.Damaged > 0 {
		err = fault.Errorf(storage.ErrDamaged, "%w (faults found: %d)", report.Problems[0], report.Damaged)
	}
	return report, err
}
