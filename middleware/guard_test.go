package middleware_test

//pawlvet:ignore-file these tests make the mistakes that Guard must catch

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/internal/value"
	"github.com/pawl/pawl/middleware"
	"github.com/pawl/pawl/mvu"
	"github.com/pawl/pawl/mvu/immutable"
)

type card struct {
	Title string
	Done  bool
	Tags  []string
	Next  *card
}

type board struct {
	Items   []card
	ByID    map[string]int
	Owner   *card
	Extra   any
	Archive immutable.Map[string, card]
	Keys    map[string]string `mvu:"secret"`
	At      time.Time
	Score   float64
	notes   []string
}

func newBoard() board {
	owner := &card{Title: "owner"}
	owner.Next = owner
	return board{
		Items:   append(make([]card, 0, 4), card{Title: "a"}, card{Title: "b"}),
		ByID:    map[string]int{"k": 1},
		Owner:   owner,
		Extra:   []int{1},
		Archive: immutable.MapOf(map[string]card{"old": {Tags: []string{"x"}}}),
		Keys:    map[string]string{},
		Score:   math.NaN(),
		notes:   []string{"n"},
	}
}

type Change struct {
	mvu.Cmd[board]
	Tags []string
}

// guarded is a store of a board under Guard, with what its provider has reported.
type guarded struct {
	*mvu.Store[board]
	provider *mvu.Provider
	reported []error
}

func newGuarded(t *testing.T, reducer mvu.Reducer[board], opts ...middleware.GuardOption) *guarded {
	g := &guarded{}
	g.provider = mvu.NewProvider(mvu.Use(middleware.Guard(opts...)),
		mvu.OnError(func(err error) { g.reported = append(g.reported, err) }))
	var err error
	g.Store, err = mvu.NewStore(g.provider, "board", newBoard(), reducer)
	require.NoError(t, err)
	t.Cleanup(func() {
		assert.NoError(t, g.provider.Close())
		assert.Empty(t, g.reported, "reports that the test did not expect")
	})
	return g
}

func finding(t *testing.T, err error) *middleware.GuardError {
	t.Helper()
	var found *middleware.GuardError
	require.ErrorAs(t, err, &found)
	assert.Equal(t, "board", found.Store)
	return found
}

func TestGuardRefusesAndUndoesWrites(t *testing.T) {
	const wrote, appended = "changed the previous state at ", "appended into capacity that it shares with the previous state at "
	for _, tt := range []struct {
		what, path string
		write      func(*board, Change)
	}{
		{wrote, "Items[1].Done", func(s *board, _ Change) { s.Items[1].Done = true }},
		{wrote, "Items[0].Title", func(s *board, _ Change) { s.Items = slices.Delete(s.Items, 0, 1) }},
		{wrote, `ByID["new"]`, func(s *board, _ Change) { s.ByID["new"] = 1 }},
		{wrote, `ByID["k"]`, func(s *board, _ Change) { clear(s.ByID) }},
		{wrote, "Owner.Title", func(s *board, _ Change) { s.Owner.Next.Title = "x" }},
		{wrote, "Extra[0]", func(s *board, _ Change) { s.Extra.([]int)[0]++ }},
		{wrote, "notes[0]", func(s *board, _ Change) { s.notes[0] = "x" }},
		{wrote, "Keys", func(s *board, _ Change) { s.Keys["hunter2"] = "hunter2" }},
		{wrote, `Archive["old"].Tags[0]`, func(s *board, _ Change) { c, _ := s.Archive.Get("old"); c.Tags[0] = "y" }},
		{appended, "Items", func(s *board, _ Change) { s.Items = append(s.Items, card{Title: "c"}) }},
		{"changed its command at ", "Tags[0]", func(_ *board, c Change) { slices.Sort(c.Tags) }},
		{"appended into capacity that it shares with its command at ", "Tags", func(s *board, c Change) { c.Tags = append(c.Tags, "c"); s.notes = c.Tags }},
	} {
		t.Run(tt.path, func(t *testing.T) {
			g := newGuarded(t, mvu.On(func(s board, c Change) board { tt.write(&s, c); return s }))
			tags := []string{"b", "a", ""}
			err := mvu.Dispatch(g.Store, Change{Tags: tags[:2]})

			found := finding(t, err)
			assert.Equal(t, []string{"Change", tt.path}, []string{found.Command, found.Path})
			assert.ErrorContains(t, err, `middleware: store "board": the reducer for Change `+tt.what+tt.path+": ")
			assert.NotContains(t, err.Error(), "hunter2")
			assert.Empty(t, value.Diff(newBoard(), g.State()))
			assert.Equal(t, []string{"b", "a", ""}, tags)
		})
	}
}

func TestGuardSeesAWriteBeforeAFailure(t *testing.T) {
	g := newGuarded(t, mvu.Try(func(s board, c Change) (board, error) {
		if s.ByID["k"]++; c.Tags == nil {
			panic(io.EOF)
		}
		return s, io.EOF
	}))
	for _, cmd := range []Change{{}, {Tags: []string{}}} {
		err := mvu.Dispatch(g.Store, cmd)
		assert.Equal(t, `ByID["k"]`, finding(t, err).Path)
		assert.ErrorIs(t, err, io.EOF)
		assert.Equal(t, 1, g.State().ByID["k"])
	}
}

func TestGuardCatchesAppendAfterUndo(t *testing.T) {
	// Sampling lets one append into shared capacity through, which sets the trap.
	g := newGuarded(t, mvu.On(func(s board, c Change) board {
		for _, title := range c.Tags {
			s.Items = append(s.Items, card{Title: title})
		}
		return s
	}), middleware.GuardEvery(2))
	require.NoError(t, mvu.Dispatch(g.Store, Change{}))
	earlier := g.State()
	require.NoError(t, mvu.Dispatch(g.Store, Change{Tags: []string{"first"}}))
	redo := g.State()
	require.NoError(t, mvu.Set(g.Store, "undo", func(board) board { return earlier }))

	err := mvu.Dispatch(g.Store, Change{Tags: []string{"second"}})
	assert.Equal(t, "Items", finding(t, err).Path)
	assert.Equal(t, "first", redo.Items[2].Title)
}

func TestGuardRefusesTwoResults(t *testing.T) {
	many := map[string]bool{}
	for i := range 500 {
		many[fmt.Sprint(i)] = true
	}
	for path, impure := range map[string]func(*board){
		"Score": func(s *board) { s.Score = rand.Float64() },
		"Extra": func(s *board) { s.Extra = fmt.Sprint(slices.Collect(maps.Keys(many))) },
		"At": func(s *board) {
			for start := time.Now().Round(0); !s.At.After(start); { // a clock may tick slowly
				s.At = time.Now()
			}
		},
	} {
		g := newGuarded(t, mvu.On(func(s board, _ Change) board { impure(&s); return s }))
		assert.ErrorContains(t, mvu.Dispatch(g.Store, Change{}), "the reducer for Change gave two results for one input, which differ at "+path+": ")
		assert.Empty(t, value.Diff(newBoard(), g.State()))
	}

	runs := 0
	g := newGuarded(t, mvu.Try(func(s board, _ Change) (board, error) {
		if runs++; runs > 1 {
			return s, io.EOF
		}
		return s, nil
	}))
	assert.ErrorContains(t, mvu.Dispatch(g.Store, Change{}), "accepted the command, and failed when run again")
}

func TestGuardSamplesEachTypeOfCommand(t *testing.T) {
	type Rare struct{ mvu.Cmd[board] }
	impure := func(s board) board { s.Score = rand.Float64(); return s }
	g := newGuarded(t, mvu.Combine(
		mvu.On(func(s board, _ Change) board { return impure(s) }),
		mvu.On(func(s board, _ Rare) board { return impure(s) }),
	), middleware.GuardEvery(3))
	var caught []int
	for i := range 8 {
		if mvu.Dispatch(g.Store, Change{}) != nil {
			caught = append(caught, i)
		}
	}
	assert.Equal(t, []int{0, 3, 6}, caught)
	assert.Equal(t, "Rare", finding(t, mvu.Dispatch(g.Store, Rare{})).Command)
}

// service is a live object that a state may point to.
type service struct{ calls atomic.Int64 }

func TestGuardPassesCorrectPrograms(t *testing.T) {
	live := &service{}
	correct := []func(*board){
		func(s *board) { s.Items = append(slices.Clip(s.Items), card{Title: "c"}) },
		func(s *board) { s.Items = slices.Clone(s.Items); s.Items[0].Done = !s.Items[0].Done },
		func(s *board) { s.Items = s.Items[:len(s.Items)-1] },
		func(s *board) { s.ByID = maps.Clone(s.ByID); s.ByID["k"]++ },
		func(s *board) { s.notes = slices.Sorted(maps.Keys(s.ByID)) },
		func(s *board) { s.Owner = &card{}; s.Owner.Next = s.Owner },
		func(s *board) { s.Archive = s.Archive.Set("new", card{Tags: []string{"t"}}) },
		func(s *board) { s.At, s.Score = s.At.Add(time.Hour).In(time.FixedZone("east", 3600)), math.NaN() },
		func(s *board) {
			n := len(s.Items)
			s.Extra = []any{live, func() int { return n }, make(chan int), fmt.Errorf("x: %w", io.EOF), map[*card]float64{{}: 1}}
		},
		func(s *board) {
			*s, _, _ = value.Edit(*s, func(d *board) error { d.notes = append(d.notes, "e"); d.Owner.Title += "!"; return nil })
		},
	}
	g := newGuarded(t, mvu.On(func(s board, c Change) board { correct[len(c.Tags)](&s); return s }))

	// Readers run throughout, for the race detector to hold against the guard.
	var readers, writers sync.WaitGroup
	var stop atomic.Bool
	for range 2 {
		readers.Go(func() {
			for !stop.Load() {
				live.calls.Add(1)
				assert.NotEmpty(t, value.JSON(g.State()))
			}
		})
		writers.Go(func() {
			for i := range 5 * len(correct) {
				assert.NoError(t, mvu.Dispatch(g.Store, Change{Tags: make([]string, i%len(correct))}))
			}
		})
	}
	writers.Wait()
	stop.Store(true)
	readers.Wait()
	assert.Equal(t, 11, g.State().ByID["k"])
}

func TestGuardLeavesARejectionAlone(t *testing.T) {
	refused := errors.New("refused")
	g := newGuarded(t, mvu.Try(func(s board, _ Change) (board, error) { return s, refused }))
	tags := []string{"a"}
	assert.Same(t, refused, mvu.Dispatch(g.Store, Change{Tags: tags}))
	tags[0] = "a caller may correct a command that failed"
}
