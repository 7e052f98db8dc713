package devtools

import (
	"context"
	"fmt"

	"github.com/pawl/pawl/mvu"
)

// Trip says where the app's observers have been moved to.
type Trip struct {
	Seq      uint64 `json:"seq"`
	Skipping bool   `json:"skipping,omitempty"` // the log was a view from [Log.Skip]
	Foreign  bool   `json:"foreign,omitempty"`  // the log was not this recorder's

	provider *mvu.Provider
}

// Travel shows the app's subscribers the states that a log has at a Seq, until
// [Recorder.Resume] or the next Travel. The log is the recorder's own, a view of
// it from [Log.Skip], or an import, whose masked secrets stay masked. A store of
// which the log has no state at that Seq is shown as it is now.
//
// The app goes on with its live states, no effect runs, and nothing reaches the
// journal: see [mvu.Provider.Travel]. Do not call it from an observer.
func (r *Recorder) Travel(ctx context.Context, log *Log, seq uint64) error {
	if log == nil {
		return fmt.Errorf("%w: Travel was given a nil log: pass Recorder.Log", ErrInvalid)
	}
	h := log.history()
	players, err := h.playersAt(ctx, seq, nil)
	if err != nil {
		return err
	}
	open := r.handles()
	past := mvu.Snapshot{Seq: min(seq, h.seq), States: map[string]any{}}
	for _, p := range players {
		switch store := open[p.life.name]; {
		case store == nil:
		case p.life.handle != nil:
			if p.life.handle.StateType() == store.StateType() {
				past.States[store.Name()] = p.state
			}
		case p.doc == nil:
			return errNeedsReducers
		default:
			if past.States[store.Name()], err = decodeState(store, p.json()); err != nil {
				return err
			}
		}
	}
	if len(past.States) == 0 {
		return fmt.Errorf("%w: none of the app's open stores has a state at seq %d: choose another, or a log of this app", ErrNotKept, past.Seq)
	}
	trip := &Trip{Seq: past.Seq, Skipping: len(log.skipped) > 0, Foreign: log.recorder != r}
	for _, store := range open {
		trip.provider = store.Provider().Root()
	}

	r.traveling.Lock()
	defer r.traveling.Unlock()
	if err := trip.provider.Travel(past); err != nil { // a store has just reopened with another type
		return err
	}
	r.setTrip(trip)
	return nil
}

// Resume ends [Recorder.Travel]: subscribers get the live states again.
func (r *Recorder) Resume() {
	r.traveling.Lock()
	defer r.traveling.Unlock()
	if trip := r.setTrip(nil); trip != nil {
		trip.provider.Resume()
	}
}

func (r *Recorder) setTrip(trip *Trip) (old *Trip) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if old, r.trip = r.trip, trip; old != trip {
		r.announce()
	}
	return old
}

// handles returns the open stores by name.
func (r *Recorder) handles() map[string]*mvu.Handle {
	r.mu.Lock()
	defer r.mu.Unlock()
	handles := make(map[string]*mvu.Handle, len(r.open))
	for h := range r.open {
		handles[h.Name()] = h
	}
	return handles
}
