package devtools

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"reflect"
	"slices"

	"github.com/pawl/pawl/internal/value"
	"github.com/pawl/pawl/mvu"
)

// player takes one store's state forward through its commits: by its reducers,
// or in a file by the recorded changes.
type player struct {
	life     *life
	state    any   // with reducers
	doc      *node // in a file; nil while the state is unknown
	seq      uint64
	rejected []Rejection
}

// play applies a commit. It returns the scrubbed error of a reducer that now
// rejects it, and then leaves the state as it was.
func (p *player) play(rec *record) (rejection string) {
	switch {
	case p.life.handle == nil && rec.after != nil:
		p.doc = &node{raw: rec.after}
	case p.life.handle == nil:
		if !rec.diffKnown || p.doc == nil || !p.doc.patch(rec.patch) {
			p.doc = nil
		}
	case rec.isSet:
		p.state = rec.payload
	default:
		next, err := p.life.handle.Reduce(p.state, stepOf(p.life.handle, rec))
		if err != nil {
			return scrub(err, rec.payload, p.state)
		}
		p.state = next
	}
	return ""
}

// stepOf rebuilds the command of a live record. Reduce reports a failure.
func stepOf(h *mvu.Handle, rec *record) mvu.Step {
	step, _ := h.Decode(rec.name, func(payload any) error {
		into, from := reflect.ValueOf(payload).Elem(), reflect.ValueOf(rec.payload)
		if !from.IsValid() || !from.Type().AssignableTo(into.Type()) {
			return fmt.Errorf("devtools: %s was recorded as a %T, but is now a %v", rec.name, rec.payload, into.Type())
		}
		into.Set(from)
		return nil
	})
	return step
}

// json returns the state, or nil if it is unknown.
func (p *player) json() json.RawMessage {
	switch {
	case p.life.handle != nil:
		return value.JSON(p.state)
	case p.doc != nil:
		return p.doc.appendTo(nil)
	}
	return nil
}

// errNeedsReducers is why a journal has no state between its snapshots.
var errNeedsReducers = fmt.Errorf("%w: a journal holds commands and only some states, and computing the rest takes the app's reducers: "+
	"use the recorder in the running app, or devtools.Replay", ErrUnavailable)

// change is play, and also returns what the commit changed.
func (p *player) change(rec *record) ([]Change, error) {
	if p.life.handle != nil {
		before := p.state
		if rejection := p.play(rec); rejection != "" {
			return nil, fmt.Errorf("%w: computed again, %s is rejected: %s", errRejectedNow, rec.name, rejection)
		}
		return changesOf(before, p.state), nil
	}
	if rec.diffKnown {
		return rec.diff, nil // and the state is not needed, since all its commits have a diff
	}
	before := p.doc
	if p.play(rec); before == nil || p.doc == nil {
		return nil, errNeedsReducers
	}
	return documentChanges(before.appendTo(nil), rec.after), nil
}

var errRejectedNow = fmt.Errorf("%w", ErrUnavailable)

// playerBefore returns a player for an entry's store, just before that entry.
func (h *history) playerBefore(ctx context.Context, id uint64) (*player, error) {
	l := h.at(id).life
	i := slices.IndexFunc(h.stores, func(s standing) bool { return s.life == l })
	players, err := h.players(ctx, h.stores[i:i+1], id-1)
	if err != nil {
		return nil, err
	}
	return players[0], nil
}

// players returns a player for each store, just after the entry with this ID.
func (h *history) players(ctx context.Context, stores []standing, id uint64) ([]*player, error) {
	type plan struct {
		*player
		commits []uint64 // to play, newest first
	}
	players, plans := make([]*player, len(stores)), make([]plan, len(stores))
	seeking := make(map[*life]*plan, len(stores))
	for i, s := range stores {
		players[i] = &player{life: s.life, state: s.head}
		if s.start != nil {
			players[i].doc = &node{raw: s.start}
		}
		plans[i] = plan{player: players[i]}
		seeking[s.life] = &plans[i]
	}

	// Go back to a state that is known. A store with no commit that way was as
	// its next checkpoint shows it, or else as it is now.
	for at, rec := range h.between(0, id, true) {
		if len(seeking) == 0 {
			break
		}
		p := seeking[rec.life]
		if p == nil || rec.failure != nil {
			continue
		}
		p.seq = max(p.seq, rec.seq)
		if !h.skipped[at] {
			p.commits = append(p.commits, at)
		}
		if rec.checkpoint {
			p.state = rec.before
		}
		first, skips := h.firstSkip[rec.life] // the checkpoints after it do not hold
		if (rec.checkpoint && (!skips || at <= first)) || (rec.givesState() && !h.skipped[at]) {
			delete(seeking, rec.life)
		}
	}
	maps.DeleteFunc(seeking, func(l *life, p *plan) bool { return p.seq != 0 || l.handle == nil })
	for _, rec := range h.between(id+1, Latest, false) {
		if len(seeking) == 0 {
			break
		}
		if rec.checkpoint && seeking[rec.life] != nil {
			seeking[rec.life].state = rec.before
			delete(seeking, rec.life)
		}
	}

	for _, p := range plans {
		for _, at := range slices.Backward(p.commits) {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			if rejection := p.play(h.at(at)); rejection != "" {
				p.rejected = append(p.rejected, Rejection{at, rejection})
			}
		}
	}
	return players, nil
}

// givesState reports whether the state after a commit is known without any before.
func (rec *record) givesState() bool {
	if rec.life.handle == nil {
		return rec.after != nil
	}
	return rec.isSet
}
