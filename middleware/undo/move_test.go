package undo_test

import (
	"context"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/middleware/undo"
	"github.com/pawl/pawl/mvu"
)

func before(fn func(*mvu.Call) error) mvu.Middleware {
	return mvu.MiddlewareFunc(func(next mvu.Handler) mvu.Handler {
		return func(c *mvu.Call) error {
			if err := fn(c); err != nil {
				return err
			}
			return next(c)
		}
	})
}

func TestMovesCanBeReducedAgainLater(t *testing.T) {
	var calls []*mvu.Call
	e := newEditor(t, undo.Options[Doc]{}, before(func(c *mvu.Call) error { c.Keep(); calls = append(calls, c); return nil }))
	e.do(Write{Line: "a"}, Write{Line: "b"})
	e.undo()
	e.undo()
	e.redo()
	e.do(Write{Line: "c"})
	require.NoError(t, e.history.Clear(t.Context()))

	var names []string
	for _, c := range calls {
		again, err := c.Handle().Reduce(c.Prev(), c.Step())
		require.NoError(t, err)
		assert.Equal(t, c.Next(), again)
		names = append(names, c.Name())
	}
	assert.Equal(t, []string{"Write", "Write", "undo", "undo", "redo", "Write", "clear history"}, names)
	e.is(lines("a", "c"), 0, 0)
}

func TestAVetoedUndoLeavesTheHistory(t *testing.T) {
	e := newEditor(t, undo.Options[Doc]{}, before(func(c *mvu.Call) error {
		if c.Name() == "undo" {
			return assert.AnError
		}
		return nil
	}))
	e.do(Write{Line: "a"})
	assert.ErrorIs(t, e.history.Undo(t.Context()), assert.AnError)
	e.do(Write{Line: "b"})
	e.is(lines("a", "b"), 2, 0)
}

func TestMiddlewareThatDropsTheContext(t *testing.T) {
	drop := before(func(c *mvu.Call) error { c.SetContext(context.Background()); return nil })

	inner := newEditor(t, undo.Options[Doc]{}, drop)
	inner.do(Write{Line: "a"})
	inner.undo()
	inner.is(Doc{}, 0, 1)

	outer := editorOn(t, newProvider(t, drop, undo.Middleware()), undo.Options[Doc]{})
	outer.do(Write{Line: "a"})
	assert.ErrorContains(t, outer.history.Undo(t.Context()), "must derive its context from Call.Context")
	outer.is(lines("a"), 1, 0)
}

func TestWhatInheritsAMovesContextIsNoMove(t *testing.T) {
	followed := false
	e := newEditor(t, undo.Options[Doc]{}, before(func(c *mvu.Call) error {
		if c.Name() == "undo" && !followed {
			followed = true
			c.FollowUp(c.Handle().Set("undo", func(any) (any, error) { return lines("z"), nil }))
		}
		return nil
	}))
	e.do(Write{Line: "a"}, Write{Line: "b"})
	e.undo()
	e.is(lines("z"), 2, 0)
}
