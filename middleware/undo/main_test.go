package undo_test

import (
	"errors"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/internal/seeded"
	"github.com/pawl/pawl/middleware"
	"github.com/pawl/pawl/middleware/undo"
	"github.com/pawl/pawl/mvu"
)

func TestMain(m *testing.M) {
	seeded.Main(m)
}

type Doc struct {
	Lines []string
	Title string
	Zoom  int
}

type (
	Write struct {
		mvu.Cmd[Doc]
		Line string
	}
	Rename struct {
		mvu.Cmd[Doc]
		Title string
	}
	Zoom struct {
		mvu.Cmd[Doc]
		By int
	}
	// Stamp copies a line into the title.
	Stamp struct {
		mvu.Cmd[Doc]
		Line int
	}
)

var errNoLine = errors.New("no such line")

var editing = mvu.Combine(
	mvu.On(func(s Doc, c Write) Doc { s.Lines = append(slices.Clip(s.Lines), c.Line); return s }),
	mvu.On(func(s Doc, c Rename) Doc { s.Title = c.Title; return s }),
	mvu.On(func(s Doc, c Zoom) Doc { s.Zoom += c.By; return s }),
	mvu.Try(func(s Doc, c Stamp) (Doc, error) {
		if c.Line >= len(s.Lines) {
			return s, errNoLine
		}
		s.Title = s.Lines[c.Line]
		return s, nil
	}))

func skipping(names ...string) undo.Options[Doc] {
	return undo.Options[Doc]{Skip: func(c undo.Change[Doc]) bool { return slices.Contains(names, c.Name) }}
}

// editor is a tracked document on a provider with Guard.
type editor struct {
	t       *testing.T
	p       *mvu.Provider
	doc     *mvu.Store[Doc]
	history *undo.History[Doc]
}

func newProvider(t *testing.T, mw ...mvu.Middleware) *mvu.Provider {
	p := mvu.NewProvider(mvu.Use(mw...), mvu.Use(middleware.Guard()), mvu.OnError(func(err error) { t.Error(err) }))
	t.Cleanup(func() { require.NoError(t, p.Close()) })
	return p
}

// newEditor puts mw after the undo middleware.
func newEditor(t *testing.T, opts undo.Options[Doc], mw ...mvu.Middleware) editor {
	return editorOn(t, newProvider(t, append([]mvu.Middleware{undo.Middleware()}, mw...)...), opts)
}

func editorOn(t *testing.T, p *mvu.Provider, opts undo.Options[Doc], more ...mvu.StoreOption[Doc]) editor {
	doc, err := mvu.NewStore(p, "doc", Doc{}, append(more, editing)...)
	require.NoError(t, err)
	history, err := undo.Track(doc, opts)
	require.NoError(t, err)
	return editor{t, p, doc, history}
}

func (e editor) do(cmds ...mvu.Command[Doc]) {
	e.t.Helper()
	for _, cmd := range cmds {
		require.NoError(e.t, mvu.Dispatch(e.doc, cmd))
	}
}

func (e editor) undo() { e.t.Helper(); require.NoError(e.t, e.history.Undo(e.t.Context())) }
func (e editor) redo() { e.t.Helper(); require.NoError(e.t, e.history.Redo(e.t.Context())) }

func (e editor) is(want Doc, undos, redos int) {
	e.t.Helper()
	require.Equal(e.t, want, e.doc.State())
	require.Equal(e.t, undo.Status{Undos: undos, Redos: redos}, e.history.Status().State())
}

func lines(text ...string) Doc { return Doc{Lines: text} }
