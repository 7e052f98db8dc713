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

// Travel shows the app's subscribers the states that a log has at a Seq. The log
// is the recorder's own, a view of it from [Log.Skip], or an import, whose masked
// secrets stay masked. A store of which the log has no state at that Seq is shown
// as it is now.
//
// The trip lasts until the next Travel, [Recorder.Resume] or a call of end. end
// does nothing once the trip is over, so a tool that calls it as it leaves does
// not disturb another that has moved the app since.
//
// The app goes on with its live states, no effect runs, and nothing reaches the
// journal: see [mvu.Provider.Travel]. Call none of the three from an observer.
func (r *Recorder) Travel(ctx context.Context, log *Log, seq uint64) (end func(), err error) {
	if log == nil {
		return nil, fmt.Errorf("%w: Travel was given a nil log: pass Recorder.Log", ErrInvalid)
	}
	open := r.handles()
	past, err := log.history().snapshot(ctx, seq, open)
	if err != nil {
		return nil, err
	}
	trip := &Trip{Seq: past.Seq, Skipping: len(log.skipped) > 0, Foreign: log.recorder != r}
	for _, store := range open {
		trip.provider = store.Provider().Root()
	}

	r.traveling.Lock()
	defer r.traveling.Unlock()
	if err := ctx.Err(); err != nil { // nobody may be left to end the trip
		return nil, err
	}
	if err := trip.provider.Travel(past); err != nil { // a store has just reopened with another type
		return nil, err
	}
	r.setTrip(trip)
	return func() { r.resume(trip) }, nil
}

// snapshot returns the states at a Seq that fit the open stores.
func (h *history) snapshot(ctx context.Context, seq uint64, open map[string]*mvu.Handle) (mvu.Snapshot, error) {
	past := mvu.Snapshot{Seq: min(seq, h.seq), States: map[string]any{}}
	players, err := h.playersAt(ctx, seq, nil)
	if err != nil {
		return past, err
	}
	for _, p := range players {
		switch store := open[p.life.name]; {
		case store == nil:
		case p.life.handle != nil:
			if p.life.handle.StateType() == store.StateType() {
				past.States[store.Name()] = p.state
			}
		case p.doc == nil:
			return past, errNeedsReducers
		default:
			if past.States[store.Name()], err = decodeState(store, p.json()); err != nil {
				return past, err
			}
		}
	}
	if len(past.States) == 0 {
		return past, fmt.Errorf("%w: none of the app's open stores has a state at seq %d: choose another, or a log of this app", ErrNotKept, past.Seq)
	}
	return past, nil
}

// Resume ends a trip, whoever began it: subscribers get the live states again.
func (r *Recorder) Resume() { r.resume(nil) }

// resume ends the current trip if it is the one given, or for nil in any case.
func (r *Recorder) resume(only *Trip) {
	r.traveling.Lock()
	defer r.traveling.Unlock()
	r.mu.Lock()
	trip := r.trip
	r.mu.Unlock()
	if trip != nil && (only == nil || only == trip) {
		r.setTrip(nil)
		trip.provider.Resume()
	}
}

func (r *Recorder) setTrip(trip *Trip) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if !r.closed {
		r.trip = trip
		r.announce()
	}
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
