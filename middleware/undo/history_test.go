package undo_test

import (
	"context"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/middleware"
	"github.com/pawl/pawl/middleware/undo"
	"github.com/pawl/pawl/mvu"
)

func TestUndoRedoAndClear(t *testing.T) {
	e := newEditor(t, undo.Options[Doc]{})
	assert.EqualError(t, e.history.Undo(t.Context()), `undo: no step to undo in store "doc"`)
	e.do(Write{Line: "a"}, Write{Line: "b"})
	assert.ErrorIs(t, e.history.Redo(t.Context()), undo.ErrEmpty)
	e.undo()
	e.is(lines("a"), 1, 1)
	e.undo()
	e.is(Doc{}, 0, 2)
	e.redo()

	// Neither a command that changes nothing nor a rejected one is a step.
	e.do(Rename{})
	assert.ErrorIs(t, mvu.Dispatch(e.doc, Stamp{Line: 9}), errNoLine)
	e.is(lines("a"), 1, 1)

	require.NoError(t, mvu.Set(e.doc, "undo", func(Doc) Doc { return lines("c") }))
	e.is(lines("c"), 2, 0)
	e.undo()
	require.NoError(t, e.history.Clear(t.Context()))
	e.is(lines("a"), 0, 0)
}

func TestLimit(t *testing.T) {
	for limit, kept := range map[int]int{0: 100, 1: 1, 3: 3} {
		e := newEditor(t, undo.Options[Doc]{Limit: limit})
		for range 120 {
			e.do(Zoom{By: 1})
		}
		for range kept {
			e.undo()
		}
		e.is(Doc{Zoom: 120 - kept}, 0, kept)
	}
}

func TestAViewFollowsTheStatus(t *testing.T) {
	e := newEditor(t, undo.Options[Doc]{})
	var seen [][2]bool
	mvu.Select(e.history.Status(), func(s undo.Status) [2]bool { return [2]bool{s.CanUndo(), s.CanRedo()} }).
		Subscribe(func(buttons [2]bool) { seen = append(seen, buttons) })
	e.do(Write{Line: "a"}, Write{Line: "b"})
	e.undo()
	e.undo()
	require.NoError(t, e.history.Clear(t.Context()))
	assert.Equal(t, [][2]bool{{false, false}, {true, false}, {true, true}, {false, true}, {false, false}}, seen)
}

func TestAnObserverMayUndo(t *testing.T) {
	e := newEditor(t, undo.Options[Doc]{})
	e.history.Status().Subscribe(func(s undo.Status) {
		if s.Undos == 2 {
			assert.NoError(t, e.history.Undo(t.Context()))
		}
	})
	e.do(Write{Line: "a"}, Write{Line: "b"})
	e.is(lines("a"), 1, 1)
}

func TestMisuse(t *testing.T) {
	_, err := undo.Track(nil, undo.Options[Doc]{})
	assert.ErrorContains(t, err, "undo: the store is nil")

	plain, err := mvu.NewStore(newProvider(t), "plain", Doc{})
	require.NoError(t, err)
	_, err = undo.Track(plain, undo.Options[Doc]{})
	assert.ErrorContains(t, err, "pass mvu.Use(undo.Middleware())")

	e := newEditor(t, undo.Options[Doc]{})
	_, err = undo.Track(e.doc, undo.Options[Doc]{Limit: -1})
	assert.ErrorContains(t, err, `the limit for store "doc" is -1`)
	_, err = undo.Track(e.doc, undo.Options[Doc]{})
	assert.ErrorContains(t, err, "has a history already")

	e.do(Write{Line: "a"})
	var none context.Context
	assert.ErrorContains(t, e.history.Undo(none), "the context is nil")
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	assert.ErrorIs(t, e.history.Undo(ended), context.Canceled)
	e.is(lines("a"), 1, 0)

	require.NoError(t, e.doc.Close())
	assert.ErrorIs(t, e.history.Undo(t.Context()), mvu.ErrClosed)
	_, err = undo.Track(e.doc, undo.Options[Doc]{})
	assert.ErrorIs(t, err, mvu.ErrClosed)
}

// The first append is too long for the spare capacity of the old state. The one
// after the undo fits, and would be shared with every state that grows from it.
func TestAppendUndoAppendIsCaughtByGuard(t *testing.T) {
	type Paste struct {
		mvu.Cmd[Doc]
		Lines []string
	}
	p := newProvider(t, undo.Middleware())
	//pawlvet:ignore for Guard to find
	doc, err := mvu.NewStore(p, "doc", Doc{Lines: append(make([]string, 0, 2), "a")},
		mvu.On(func(s Doc, c Paste) Doc { s.Lines = append(s.Lines, c.Lines...); return s }))
	require.NoError(t, err)
	history, err := undo.Track(doc, undo.Options[Doc]{})
	require.NoError(t, err)
	e := editor{t, p, doc, history}

	e.do(Paste{Lines: []string{"b", "c"}})
	e.undo()
	var caught *middleware.GuardError
	require.ErrorAs(t, mvu.Dispatch(doc, Paste{Lines: []string{"d"}}), &caught)
	assert.ErrorContains(t, caught, "the reducer for Paste appended into capacity that it shares with the previous state at Lines")
	e.is(lines("a"), 0, 1)
	e.redo()
	e.is(lines("a", "b", "c"), 1, 0)
}
