package undo

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"

	"github.com/pawl/pawl/mvu"
)

// move is one call of Undo, Redo or Clear. Where it leads depends on the
// commands in flight before it, so it is worked out only in its turn, and again
// after a conflict. From then on its Set is a constant, which Guard and replay
// may run as often as they like.
type move[S any] struct {
	label string
	apply func(timeline[S]) (outcome[S], bool)
	to    atomic.Pointer[outcome[S]]
	over  bool // the dispatch has ended; only middleware touches it
}

// outcome is where a move leads. A nil state leaves the store's as it is.
type outcome[S any] struct {
	timeline timeline[S]
	state    *S
}

// moveKey finds a move in the context of its dispatch.
type moveKey struct{ store *mvu.Handle }

func (h *History[S]) move(ctx context.Context, label string, apply func(timeline[S]) (outcome[S], bool)) error {
	if ctx == nil {
		return errors.New("undo: the context is nil: pass context.Background()")
	}
	m := &move[S]{label: label, apply: apply}
	return mvu.DispatchAll(context.WithValue(ctx, moveKey{h.store}, m), h.store.Set(label, m.set))
}

func (m *move[S]) set(state any) (any, error) {
	switch to := m.to.Load(); {
	case to == nil:
		return nil, fmt.Errorf("undo: the %s has not been through the undo middleware: "+
			"middleware before it must derive its context from Call.Context", m.label)
	case to.state == nil:
		return state, nil
	default:
		return *to.state, nil
	}
}

// moveOf returns the move that c carries out, or nil. Effects and follow-ups
// inherit a move's context, but come after it is over.
func (h *History[S]) moveOf(c *mvu.Call) *move[S] {
	m, _ := c.Context().Value(moveKey{h.store}).(*move[S])
	if m == nil || m.over || !c.IsSet() || c.Name() != m.label {
		return nil
	}
	return m
}

// resolve works out where c leads, if it is a move.
func (h *History[S]) resolve(c *mvu.Call) error {
	m := h.moveOf(c)
	if m == nil {
		return nil
	}
	c.OnDone(func(_ *mvu.Call, err error) { m.over = !errors.Is(err, mvu.ErrConflict) })
	to, ok := m.apply(h.head())
	if !ok {
		return fmt.Errorf("%w to %s in store %q", ErrEmpty, m.label, h.store.Name())
	}
	m.to.Store(&to)
	c.Keep() // moving outlasts a move that is vetoed further in
	h.moving = resolved[S]{c, to.timeline}
	return nil
}

// resolved is a move between its handler and Prepare, which has to know it by
// its call: middleware further in may have replaced the context.
type resolved[S any] struct {
	call     *mvu.Call
	timeline timeline[S]
}
