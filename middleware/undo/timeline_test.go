package undo_test

import (
	"context"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/middleware/undo"
	"github.com/pawl/pawl/mvu"
	"github.com/pawl/pawl/mvu/mvutest"
)

func TestSkippedCommandsSurviveUndoAndRedo(t *testing.T) {
	e := newEditor(t, skipping("Zoom"))
	e.do(Zoom{By: 1}, Write{Line: "a"}, Zoom{By: 2}, Write{Line: "b"}, Zoom{By: 4})
	e.undo()
	e.do(Zoom{By: 8})
	e.is(Doc{Lines: []string{"a"}, Zoom: 15}, 1, 1)
	e.undo()
	e.is(Doc{Zoom: 15}, 0, 2)
	e.redo()
	e.redo()
	e.is(Doc{Lines: []string{"a", "b"}, Zoom: 15}, 2, 0)
}

func TestASkippedCommandDropsTheStepsThatWouldLoseIt(t *testing.T) {
	t.Run("it overwrites a step", func(t *testing.T) {
		e := newEditor(t, skipping("Stamp"))
		e.do(Write{Line: "a"}, Rename{Title: "x"}, Zoom{By: 1}, Stamp{Line: 0})
		e.undo()
		e.is(Doc{Lines: []string{"a"}, Title: "a"}, 0, 1)
	})
	t.Run("it needs a step", func(t *testing.T) {
		e := newEditor(t, skipping("Stamp"))
		e.do(Write{Line: "a"}, Write{Line: "b"}, Write{Line: "c"}, Stamp{Line: 1})
		e.undo()
		e.is(Doc{Lines: []string{"a", "b"}, Title: "b"}, 0, 1)
	})
	t.Run("a redo would overwrite it", func(t *testing.T) {
		e := newEditor(t, skipping("Stamp"))
		e.do(Write{Line: "a"}, Zoom{By: 1}, Rename{Title: "x"})
		e.undo()
		e.undo()
		e.do(Stamp{Line: 0})
		e.redo()
		e.is(Doc{Lines: []string{"a"}, Title: "a", Zoom: 1}, 1, 0)
	})
	t.Run("it replaces the whole state", func(t *testing.T) {
		e := newEditor(t, skipping("load"))
		e.do(Write{Line: "a"}, Rename{Title: "x"})
		require.NoError(t, mvu.Set(e.doc, "load", func(Doc) Doc { return Doc{Title: "x"} }))
		e.is(Doc{Title: "x"}, 0, 0)
	})
}

func sameName(last, next undo.Change[Doc]) bool { return last.Name == next.Name }

func TestGroup(t *testing.T) {
	opts := skipping("Zoom")
	opts.Group = sameName
	e := newEditor(t, opts)
	e.do(Rename{Title: "t"}, Zoom{By: 1}, Rename{Title: "te"}, Write{Line: "a"}, Write{Line: "b"})
	e.undo()
	e.is(Doc{Title: "te", Zoom: 1}, 1, 1)

	e.do(Rename{Title: "tea"}) // the undo has ended the group
	e.is(Doc{Title: "tea", Zoom: 1}, 2, 0)
	e.do(Rename{Title: "te"}) // the group comes to nothing
	e.is(Doc{Title: "te", Zoom: 1}, 1, 0)
	e.undo()
	e.is(Doc{Zoom: 1}, 0, 1)
}

func TestAVeryLongGroupIsUndoneButNotCarried(t *testing.T) {
	opts := skipping("Rename")
	opts.Group = sameName
	e := newEditor(t, opts)
	for range 1002 {
		e.do(Zoom{By: 1})
	}
	e.undo()
	e.is(Doc{}, 0, 1)
	e.redo()
	e.do(Rename{Title: "x"})
	e.is(Doc{Title: "x", Zoom: 1002}, 0, 0)
}

func TestGroupByTimeAndByCause(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := mvutest.NewProvider(t, mvutest.Use(undo.Middleware()), mvutest.Lenient())
		type Fetch struct{ mvu.Cmd[Doc] }
		e := editorOn(t, p, undo.Options[Doc]{Group: func(last, next undo.Change[Doc]) bool {
			return next.Cause == last.Seq || next.Time.Sub(last.Time) < time.Second
		}}, mvu.Update(func(s Doc, _ Fetch) (Doc, mvu.Effect[Doc], error) {
			s.Title = "loading"
			return s, mvu.After[Doc](time.Minute, Rename{Title: "loaded"}), nil
		}))
		e.do(Write{Line: "a"}, Write{Line: "b"})
		mvutest.Advance(t, p, time.Second)
		e.do(Fetch{})
		mvutest.Advance(t, p, time.Minute)
		e.is(Doc{Lines: []string{"a", "b"}, Title: "loaded"}, 2, 0)
		e.undo()
		mvutest.ReceiveNamed(t, e.doc, "undo", func(s *Doc) { *s = lines("a", "b") })
		e.redo()
		assert.Empty(t, mvutest.Running(t, e.doc))
	})
}

func TestACommitIsOneStepInEachStore(t *testing.T) {
	e := newEditor(t, skipping("Zoom"))
	scope, err := e.p.Scope("other")
	require.NoError(t, err)
	other := editorOn(t, scope, undo.Options[Doc]{})

	e.do(Rename{Title: "x"})
	steps := []mvu.Step{
		mvu.To(e.doc, Write{Line: "a"}), mvu.To(other.doc, Write{Line: "o"}),
		mvu.To(e.doc, Zoom{By: 1}), mvu.To(e.doc, Write{Line: "b"}),
	}
	assert.ErrorIs(t, mvu.DispatchAll(context.Background(), append(steps, mvu.To(e.doc, Stamp{Line: 9}))...), errNoLine)
	e.is(Doc{Title: "x"}, 1, 0)
	other.is(Doc{}, 0, 0)

	require.NoError(t, mvu.DispatchAll(context.Background(), steps...))
	e.undo()
	e.is(Doc{Title: "x", Zoom: 1}, 1, 1)
	other.is(lines("o"), 1, 0)
}

func TestSkipSeesTheInnerCommandOfAField(t *testing.T) {
	type App struct{ Doc Doc }
	part := mvu.Field("doc", func(s *App) *Doc { return &s.Doc }, editing)
	app, err := mvu.NewStore(newProvider(t, undo.Middleware()), "app", App{}, part)
	require.NoError(t, err)
	history, err := undo.Track(app, undo.Options[App]{Skip: func(c undo.Change[App]) bool { _, ok := c.Command.(Zoom); return ok }})
	require.NoError(t, err)

	require.NoError(t, mvu.Dispatch(app, part.Cmd(Write{Line: "a"})))
	require.NoError(t, mvu.Dispatch(app, part.Cmd(Zoom{By: 1})))
	require.NoError(t, history.Undo(t.Context()))
	assert.Equal(t, App{Doc{Zoom: 1}}, app.State())
}
