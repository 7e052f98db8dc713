package devtools

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/pawl/pawl/mvu"
)

// Report is the outcome of [Replay].
type Report struct {
	// Divergence is the first commit whose result differs, or nil if none does.
	Divergence *Divergence
	// Replayed counts the commits that were run again, and Compared those whose
	// result the log has: all in an export, and in a journal those with a snapshot.
	Replayed, Compared int
	// NowAccepted lists the commands that were rejected, but that their reducers
	// accept. Either a reducer has changed, or the rejection was not its own, but
	// that of middleware, the disk or another step. They are not applied.
	NowAccepted []Entry
	// Omitted says what could not be replayed, and why.
	Omitted []string
}

// Divergence is a commit that now has another result than the log has.
type Divergence struct {
	Entry Entry
	// Since is the Seq of the store's first commit after the states last agreed.
	// In an export that is Entry's own. A journal only tells that the fault is in
	// one of the commands from there to Entry.
	Since uint64
	// Error is set if the command is now rejected. Otherwise Changes has the
	// recorded values as Before, and the new ones as After.
	Error   string
	Changes []Change
}

// String describes the divergence in a few lines.
func (d *Divergence) String() string {
	var b strings.Builder
	fmt.Fprintf(&b, "seq %d, %q on store %q, ", d.Entry.Seq, d.Entry.Name, d.Entry.Store)
	switch {
	case d.Error != "":
		return b.String() + "was committed, but is now rejected: " + d.Error
	case d.Since != d.Entry.Seq:
		fmt.Fprintf(&b, "or a command before it from seq %d on, ", d.Since)
	}
	b.WriteString("has another result (recorded -> now):")
	for _, c := range d.Changes {
		b.WriteString("\n  " + c.String())
	}
	return b.String()
}

// Replay runs a log's commands through the app's present reducers, from the
// log's first states, and stops at the first whose result differs.
//
// open creates the app's stores on the provider that it is given, with the app's
// own constructors. No effect runs there, be it a reducer's, a subscription or a
// Lifecycle's. The stores and their observers never see the commands, and the
// provider is dropped rather than closed, so Lifecycle.Close is not called.
//
// Commands and states are read from JSON. So a reducer that depends on a masked
// secret, or on an unexported field that it did not set itself, may differ.
func Replay(ctx context.Context, log *Log, open func(*mvu.Provider) error) (Report, error) {
	r, err := newRerun(ctx, log, open)
	if err != nil {
		return Report{}, err
	}
	var report Report
	for id, rec := range r.file.between(0, Latest, false) {
		t, err := r.play(ctx, id, rec)
		if err != nil {
			return Report{}, err
		}
		switch {
		case t == nil || rec.isSet:
		case rec.failure == nil:
			if report.Replayed++; t.compared {
				report.Compared++
			}
			report.Divergence = t.divergence
		case t.err == nil:
			report.NowAccepted = append(report.NowAccepted, r.file.entry(id, rec))
		}
		if report.Divergence != nil {
			break
		}
	}
	report.Omitted = slices.Clone(r.omitted)
	return report, nil
}

// stage is the middleware of a provider that is only there to lend its reducers.
type stage struct{ stores map[string]*mvu.Handle }

func (*stage) Wrap(next mvu.Handler) mvu.Handler { return next }

func (s *stage) OpenStore(h *mvu.Handle, _ func(any, uint64) error) error {
	s.stores[h.Name()] = h
	return nil
}

func (*stage) WrapEffect(context.Context, mvu.EffectInfo, func(context.Context) error) error {
	return nil
}

func openStores(ctx context.Context, open func(*mvu.Provider) error) (map[string]*mvu.Handle, error) {
	s := &stage{stores: map[string]*mvu.Handle{}}
	p := mvu.NewProvider(mvu.Use(s))
	if err := open(p); err != nil {
		return nil, fmt.Errorf("devtools: cannot open the app's stores: %w", err)
	}
	return s.stores, p.Idle(ctx)
}
