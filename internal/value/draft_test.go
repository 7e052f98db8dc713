package value_test

import (
	"errors"
	"io"
	"math"
	"net/netip"
	"os"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/pawl/pawl/internal/value"
)

func edit[S any](s S, change func(*S)) (S, bool) {
	next, changed, _ := value.Edit(s, func(d *S) error { change(d); return nil })
	return next, changed
}

func shared(a, b any) bool { return reflect.ValueOf(a).Pointer() == reflect.ValueOf(b).Pointer() }

func TestEditSharesWhatItLeavesAlone(t *testing.T) {
	s := sample()
	next, changed := edit(s, func(d *state) {
		d.ByID["k"].Title = "new"
		d.Items = slices.Delete(d.Items, 0, 1)
	})
	require.True(t, changed)
	assert.Equal(t, sample(), s)
	assert.Equal(t, "new", next.ByID["k"].Title)
	assert.True(t, shared(s.ByID["k"].Tags, next.ByID["k"].Tags))
	assert.True(t, shared(s.ByID["l"], next.ByID["l"]))
	assert.True(t, shared(s.Items[1].Tags, next.Items[0].Tags), "moved, but untouched")
	assert.True(t, shared(s.Extra.(item).Tags, next.Extra.(item).Tags))
	assert.True(t, shared(s.Grid[1], next.Grid[1]))
	assert.True(t, shared(s.notes, next.notes))
}

func TestEditThatChangesNothing(t *testing.T) {
	s := sample()
	for name, change := range map[string]func(*state){
		"no write":       func(*state) {},
		"the same value": func(d *state) { d.ByID["k"].Title = "k" },
		"there and back": func(d *state) { slices.Reverse(d.Items); slices.Reverse(d.Items) },
		"equal content":  func(d *state) { *d = sample() },
	} {
		next, changed := edit(s, change)
		assert.False(t, changed, name)
		assert.True(t, shared(s.Items, next.Items) && shared(s.ByID, next.ByID), name)
	}
	_, changed := edit(map[float64][]float64{math.NaN(): {math.NaN()}}, func(*map[float64][]float64) {})
	assert.False(t, changed)
}

func TestEditThatFails(t *testing.T) {
	s := sample()
	next, changed, err := value.Edit(s, func(d *state) error { d.Items[0].Title = "x"; return io.EOF })
	assert.ErrorIs(t, err, io.EOF)
	assert.False(t, changed)
	assert.Equal(t, sample(), next)
}

func TestEditNeverAppendsToTheOriginal(t *testing.T) {
	array := []int{1, 2, 3}
	next, _ := edit([][]int{array[:0], array[:1]}, func(d *[][]int) {
		(*d)[0], (*d)[1] = append((*d)[0], 8), append((*d)[1], 9)
	})
	assert.Equal(t, [][]int{{8}, {1, 9}}, next)
	assert.Equal(t, []int{1, 2, 3}, array)
}

func TestEditKeepsIdentities(t *testing.T) {
	type kept struct {
		Err   error
		At    time.Time
		Zone  *time.Location
		Addr  netip.Addr
		Type  reflect.Type
		File  *os.File
		Svc   *service
		Done  chan int
		Dirty bool
	}
	s := kept{io.EOF, time.Now(), time.Local, netip.MustParseAddr("1.2.3.4"), reflect.TypeFor[int](), os.Stdin, &service{}, make(chan int), false}
	next, changed := edit(s, func(d *kept) { d.Dirty = *d == s })
	assert.True(t, changed)
	assert.True(t, next.Dirty, "the draft is == to the state")

	other := errors.New("EOF")
	next, _ = edit(s, func(d *kept) { d.Err = other })
	assert.Same(t, other, next.Err)
}

func TestEditSeparatesAliases(t *testing.T) {
	type pair struct{ Saved, Current map[string]any }
	m := map[string]any{"a": 1}
	next, _ := edit(pair{m, m}, func(d *pair) { d.Current["a"] = 2 })
	assert.Equal(t, pair{map[string]any{"a": 1}, map[string]any{"a": 2}}, next)
	assert.True(t, shared(m, next.Saved))
}

func TestEditOfCycles(t *testing.T) {
	s := [2]*node{ring(1, 2, 3), ring(4, 5)}
	next, changed := edit(s, func(d *[2]*node) { d[0].Next.N = 9 })
	require.True(t, changed)
	assert.True(t, value.Equal(ring(1, 2, 3), s[0]))
	assert.True(t, value.Equal(ring(1, 9, 3), next[0]))
	assert.Same(t, next[0], next[0].Next.Next.Next)
	assert.Same(t, s[1], next[1])
}

func TestEditOfHeavySharing(t *testing.T) {
	n := &node{}
	for range 60 {
		n = &node{Prev: n, Next: n}
	}
	next, _ := edit(n, func(d **node) { (*d).N = 1 })
	assert.Same(t, n.Next, next.Next)
}

func TestEditAtAnyDepth(t *testing.T) {
	first, last := chain(deep)
	_, changed := edit(first, func(d **node) {
		n := *d
		for n.Next != nil {
			n = n.Next
		}
		n.N = 1
	})
	assert.True(t, changed)
	assert.Zero(t, last.N)
}

func TestEditOnlyReadsWhatItIsGiven(t *testing.T) {
	s, given := sample(), sample()
	done := make(chan bool)
	go func() { done <- reflect.DeepEqual(s, given) }() // for the race detector
	next, _ := edit(s, func(d *state) { d.N, d.ByID, d.Extra = 2, given.ByID, given.Items })
	assert.True(t, <-done)
	assert.True(t, shared(given.ByID, next.ByID))
}

func TestEditMatchesWritingToAPrivateState(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		build, write := states.Draw(t, "state"), writes.Draw(t, "writes")
		s, want := build(), build()
		write(&want)
		recording := value.Record(s)

		next, changed := edit(s, write)
		require.Equal(t, want, next)
		require.Equal(t, build(), s)
		require.Equal(t, !reflect.DeepEqual(s, want), changed)
		_, appended := recording.Appended()
		require.False(t, appended)
	})
}
