package inspector

import (
	"encoding/json"
	"errors"
	"net/http"
	"slices"

	"github.com/pawl/pawl/devtools"
)

type storeNode struct {
	node
	Type     string               `json:"type,omitempty"`
	Rejected []devtools.Rejection `json:"rejected,omitempty"` // when computed again
}

type stateTree struct {
	Entry  uint64      `json:"entry"`
	Stores []storeNode `json:"stores"`
	More   int         `json:"more"`
}

func (q *request) tree() (*tree, error) {
	t := &tree{}
	if len(q.body) > 0 {
		if err := json.Unmarshal(q.body, &t.views); err != nil {
			return nil, refuse(http.StatusBadRequest, "the body does not say what is open: %v: reload the page", err)
		}
	}
	return t, nil
}

// state returns the stores after an entry. Those that are folded are not computed.
func (h *Handler) state(q *request) (any, error) {
	t, err := q.tree()
	if err != nil {
		return nil, err
	}
	e, seq, err := q.position()
	if err != nil {
		return nil, err
	}
	if q.query.Get("live") != "" && (e.ID == 0 || e.ID == q.log.Status().Last) {
		seq = devtools.Latest // with the stores that have opened since
	}
	var changes []devtools.Change
	if e.ID != 0 {
		if changes, err = q.log.Diff(q.Context(), e.ID); err != nil && !errors.Is(err, devtools.ErrUnavailable) {
			return nil, err
		}
	}
	stores, more := listStores(q.log, t.views[""], e.Store)
	var names []string
	for _, store := range stores {
		if t.views[childID("", store.Name)].isOpen(true) {
			names = append(names, store.Name)
		}
	}
	var states []devtools.State
	if len(names) > 0 {
		if states, err = q.log.StateAt(q.Context(), seq, names...); err != nil {
			return nil, err
		}
	}

	answer := stateTree{Entry: e.ID, Stores: []storeNode{}, More: more}
	for _, store := range stores {
		n := storeNode{node: node{ID: childID("", store.Name), Key: store.Name, Kind: "folded"}, Type: store.Type}
		var m *marks
		if store.Name == e.Store {
			m = marksOf(changes)
		}
		switch i := slices.IndexFunc(states, func(s devtools.State) bool { return s.Store == store.Name }); {
		case i >= 0 && states[i].JSON == nil:
			n.Kind, n.Text = "unknown", states[i].Unavailable
		case i >= 0:
			n.node = t.build(n.ID, n.Key, states[i].JSON, m, 0)
			for _, r := range states[i].Rejected[:min(len(states[i].Rejected), maxBranches)] {
				n.Rejected = append(n.Rejected, devtools.Rejection{ID: r.ID, Error: clip(r.Error, maxLine)})
			}
		case slices.Contains(names, store.Name):
			continue // it was not open then
		}
		answer.Stores = append(answer.Stores, n)
	}
	return answer, nil
}

// listStores returns one page of the stores, which always has the one in hand.
func listStores(log *devtools.Log, v view, inHand string) (stores []devtools.Store, more int) {
	for _, store := range slices.CompactFunc(log.Stores(), func(a, b devtools.Store) bool { return a.Name == b.Name }) {
		switch {
		case !v.finds(store.Name, nil):
		case len(stores) < min(v.limit(), maxNodes) || store.Name == inHand:
			stores = append(stores, store)
		default:
			more++
		}
	}
	return stores, more
}

// payload returns an entry's command as a tree.
func (h *Handler) payload(q *request) (any, error) {
	t, err := q.tree()
	if err != nil {
		return nil, err
	}
	e, err := q.log.Entry(q.numbers["entry"])
	if err != nil {
		return nil, err
	}
	return t.build("", "", e.Payload(), nil, 0), nil
}

// value returns the whole JSON at a path in a store, or with no store in the command.
func (h *Handler) value(q *request) (any, error) {
	e, seq, err := q.position()
	if err != nil {
		return nil, err
	}
	var raw json.RawMessage
	if store := q.query.Get("store"); store == "" {
		raw = e.Payload()
	} else if states, err := q.log.StateAt(q.Context(), seq, store); err != nil {
		return nil, err
	} else if len(states) > 0 {
		raw = states[0].JSON
	}
	if raw = descend(raw, q.query["path"]); raw == nil {
		return nil, refuse(http.StatusNotFound, "there is no such value at this point: choose another command")
	}
	return unescape.Replace(string(raw)), nil
}
