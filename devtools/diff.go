package devtools

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"iter"
	"slices"

	"github.com/pawl/pawl/internal/value"
)

// Change is one part of a state that a command changed.
type Change struct {
	Path string   `json:"path"`           // as Go writes it: Items[2].Title
	Keys []string `json:"keys,omitempty"` // the same way through the JSON: items, 2, title
	// One of Before and After is nil if the part was added or removed. A secret
	// that changed is masked on both sides.
	Before json.RawMessage `json:"before,omitempty"`
	After  json.RawMessage `json:"after,omitempty"`
}

// String returns a line such as: Items[2].Title: "a" -> "b".
func (c Change) String() string { return value.Difference(c).String() }

func changesOf(before, after any) []Change {
	var changes []Change
	for _, d := range value.Diff(before, after) {
		changes = append(changes, Change(d))
	}
	return changes
}

// Diff returns what the entry with this ID changed in its store: nothing, if it
// was rejected or is skipped. It gives [ErrUnavailable] where a journal lacks
// the states, and for a command that fails when it is computed again.
func (l *Log) Diff(ctx context.Context, id uint64) ([]Change, error) {
	h := l.history()
	if err := h.check(id); err != nil {
		return nil, err
	}
	rec := h.at(id)
	if rec.failure != nil || h.skipped[id] {
		return nil, nil
	}
	if rec.result != nil && rec.diffKnown {
		return slices.Clone(rec.diff), nil
	}
	p, err := h.playerBefore(ctx, id)
	if err != nil {
		return nil, err
	}
	return p.change(rec)
}

// Blame is a command that changed a value.
type Blame struct {
	Entry   Entry    `json:"entry"`
	Changes []Change `json:"changes"` // those at the path, inside it or around it
}

// Blame returns the commands that changed the value at a path in the state of
// q.Store, among those that q selects. The path is the object keys and array
// indexes that lead to the value in the state's JSON; with none, it is the whole
// state. For the last change up to some entry, set Before, NewestFirst and Limit.
//
// It gives [ErrUnavailable] if a journal lacks the states to tell.
func (l *Log) Blame(ctx context.Context, q Query, path ...string) ([]Blame, error) {
	h := l.history()
	if !slices.ContainsFunc(h.stores, func(s standing) bool { return s.name == q.Store }) {
		return nil, fmt.Errorf("%w: there is no store named %q: set Query.Store to one of Log.Stores", ErrNotKept, q.Store)
	}
	var found []Blame
	var err error
	all := func(yield func(uint64, Blame) bool) {
		for from, to := range h.stretches(q) {
			var some []Blame
			if some, err = h.blame(ctx, q, path, from, to); err != nil {
				return
			}
			if q.NewestFirst {
				slices.Reverse(some)
			}
			for _, b := range some {
				if !yield(b.Entry.ID, b) {
					return
				}
			}
		}
	}
	for _, b := range limited(all, q) {
		found = append(found, b)
	}
	if err != nil {
		return nil, err
	}
	return found, nil
}

// stretches cuts a query's span into runs of IDs, in the query's order. Each is
// twice as long as the last, so a near answer is quick and a far one still linear.
func (h *history) stretches(q Query) iter.Seq2[uint64, uint64] {
	return func(yield func(from, to uint64) bool) {
		from, to := h.span(q)
		for size := uint64(256); from <= to; size *= 2 {
			n := min(size, to-from+1)
			if q.NewestFirst {
				if to -= n; !yield(to+1, to+n) {
					return
				}
			} else if from += n; !yield(from-n, from-1) {
				return
			}
		}
	}
}

func (h *history) blame(ctx context.Context, q Query, path []string, from, to uint64) (found []Blame, err error) {
	match := q.matcher()
	var p *player
	for id, rec := range h.between(from, to, false) {
		if rec.life.name != q.Store || rec.failure != nil || h.skipped[id] {
			continue
		}
		if p == nil || p.life != rec.life {
			if p, err = h.playerBefore(ctx, id); err != nil {
				return nil, err
			}
		}
		if len(h.skipped) == 0 && rec.checkpoint {
			p.state = rec.before
		}
		changes, err := p.change(rec)
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if errors.Is(err, errRejectedNow) || !match(rec) {
			continue
		}
		if err != nil {
			return nil, err
		}
		changes = slices.DeleteFunc(slices.Clone(changes), func(c Change) bool { return !c.touches(path) })
		if len(changes) > 0 {
			found = append(found, Blame{h.entry(id, rec), changes})
		}
	}
	return found, nil
}

func (c Change) touches(path []string) bool {
	n := min(len(path), len(c.Keys))
	if !slices.Equal(path[:n], c.Keys[:n]) {
		return false
	}
	if n == len(path) {
		return true
	}
	// Something around the value was replaced, which may have left it as it was.
	before, after := (&node{raw: c.Before}).find(path[n:]), (&node{raw: c.After}).find(path[n:])
	if before == nil || after == nil {
		return before != after
	}
	return !bytes.Equal(before.appendTo(nil), after.appendTo(nil))
}
