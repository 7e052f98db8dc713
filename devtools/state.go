package devtools

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
)

// State is one store's state at some Seq.
type State struct {
	Store string `json:"store"`
	// Seq is that of the store's last commit by then, or zero if none is kept.
	Seq uint64 `json:"seq,omitempty"`
	// JSON is nil if the state cannot be known, and Unavailable then says why.
	JSON        json.RawMessage `json:"json,omitempty"`
	Unavailable string          `json:"unavailable,omitempty"`
	// Rejected lists the commits that failed when they were computed again, and
	// so were left out. Without [Log.Skip], any here shows an impure reducer.
	Rejected []Rejection `json:"rejected,omitempty"`
}

// Rejection is a commit that its reducer refused when it was computed again.
type Rejection struct {
	ID    uint64 `json:"id"`
	Error string `json:"error"`
}

// StateAt returns the states of the stores that were open just after the command
// with this Seq, by name; with names, of those stores only. A Seq above the
// newest, such as [Latest], gives the present. One that is too old gives [ErrNotKept].
func (l *Log) StateAt(ctx context.Context, seq uint64, stores ...string) ([]State, error) {
	players, err := l.history().playersAt(ctx, seq, stores)
	if err != nil {
		return nil, err
	}
	states := make([]State, len(players))
	for i, p := range players {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		states[i] = State{Store: p.life.name, Seq: p.seq, JSON: p.json(), Rejected: p.rejected}
		if states[i].JSON == nil {
			states[i].Unavailable = "No state was saved at this point, and computing it takes the app's reducers."
		}
	}
	return states, nil
}

func (h *history) playersAt(ctx context.Context, seq uint64, names []string) ([]*player, error) {
	if seq < h.floor {
		return nil, fmt.Errorf("%w: the states at seq %d have been dropped: ask for seq %d or later", ErrNotKept, seq, h.floor)
	}
	to := h.upTo(seq)
	from, ok := h.find(seq)
	if !ok {
		from = to
	}
	stores := h.openAt(from, to, !ok)
	if len(names) > 0 {
		stores = slices.DeleteFunc(stores, func(s standing) bool { return !slices.Contains(names, s.name) })
	}
	return h.players(ctx, stores, to)
}
