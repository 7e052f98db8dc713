package middleware_test

//pawlvet:ignore-file these tests make the mistakes that Guard must catch

import (
	"context"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/internal/peer"
	"github.com/pawl/pawl/middleware"
	"github.com/pawl/pawl/mvu"
)

var setNotes = mvu.On(func(s board, c Change) board { s.notes = slices.Clone(c.Tags); return s })

func (g *guarded) change(t *testing.T, tags ...string) {
	require.NoError(t, mvu.Dispatch(g.Store, Change{Tags: tags}))
	require.NoError(t, g.provider.Idle(t.Context()))
}

// only takes the one report that there should be, and returns its text.
func (g *guarded) only(t *testing.T) string {
	t.Helper()
	require.Len(t, g.reported, 1)
	err := finding(t, g.reported[0])
	g.reported = nil
	return err.Error()
}

func TestGuardReportsAWriteToAPublishedState(t *testing.T) {
	const want = `middleware: store "board": the state made by Change was changed at notes[0] after it was published: ` +
		"observers, effects and callers of State must clone what they write to"

	t.Run("by an observer", func(t *testing.T) {
		g := newGuarded(t, setNotes)
		cancel := g.Observe(func(c mvu.Change[board]) { c.Next.notes[0] = "x" })
		g.change(t, "a")
		cancel()
		g.change(t, "b")
		assert.Equal(t, want, g.only(t))
	})
	t.Run("by an effect", func(t *testing.T) {
		g := newGuarded(t, mvu.Update(func(s board, _ Change) (board, mvu.Effect[board], error) {
			return s, mvu.Run("scribble", func(context.Context, mvu.Send[board]) error { s.notes[0] = "x"; return nil }), nil
		}))
		g.change(t)
		require.NoError(t, g.provider.Close())
		assert.Equal(t, want, g.only(t))
	})
	t.Run("by a caller, to an older state", func(t *testing.T) {
		g := newGuarded(t, setNotes)
		g.change(t, "a")
		old := g.State()
		g.change(t, "b")
		old.notes[0] = "x"
		for range 8 {
			g.change(t, "c")
		}
		assert.Equal(t, want, g.only(t))
	})
	t.Run("that another node made", func(t *testing.T) {
		g := newGuarded(t, setNotes)
		require.NoError(t, peer.Commit(g.provider, 1, mvu.To(g.Store, Change{Tags: []string{"a"}})))
		g.State().notes[0] = "x"
		g.change(t)
		assert.Equal(t, want, g.only(t))
	})
	t.Run("the first", func(t *testing.T) {
		g := newGuarded(t, setNotes, middleware.GuardEvery(2))
		g.State().ByID["k"]++
		g.change(t)
		text := g.only(t)
		assert.Contains(t, text, `the first state was changed at ByID["k"]`)
		assert.Contains(t, text, "or the writer is a reducer that GuardEvery left unchecked")
	})
}

func TestGuardReportsAWriteToADispatchedCommand(t *testing.T) {
	keep := mvu.On(func(s board, c Change) board { s.notes = c.Tags; return s })
	for _, reducer := range []mvu.Reducer[board]{setNotes, keep} {
		g := newGuarded(t, reducer)
		buffer := []string{"a"}
		g.change(t, buffer...)
		buffer[0] = "b"
		g.change(t, buffer...)
		assert.Contains(t, g.only(t), "the command Change was changed at Tags[0] after it was dispatched")
	}
}

func TestGuardLetsACallerAppendPastWhatItSent(t *testing.T) {
	g := newGuarded(t, mvu.On(func(s board, c Change) board { s.notes = c.Tags; return s }))
	buffer := make([]string, 0, 8)
	for range 5 {
		buffer = append(buffer, "a")
		g.change(t, buffer...)
	}
	assert.Len(t, g.State().notes, 5)
}
