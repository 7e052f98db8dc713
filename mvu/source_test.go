//pawlvet:ignore-file these tests count the runs of pure functions

package mvu_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/mvu"
)

func TestSelectWakesOnlyForItsPart(t *testing.T) {
	s := newCounter(t, newProvider(t), "counter")
	tens := mvu.Select(s, func(c Counter) int { return c.N / 10 })
	digits := mvu.Select(tens, func(n int) []int { return []int{n / 10, n % 10} })
	near := mvu.SelectFunc(s, func(c Counter) int { return c.N }, func(a, b int) bool { return b-a < 6 })
	var seenDigits [][]int
	var seenNear []int
	cancel := digits.Subscribe(func(d []int) { seenDigits = append(seenDigits, d) })
	near.Subscribe(func(n int) { seenNear = append(seenNear, n) })

	for range 5 {
		require.NoError(t, mvu.Dispatch(s, Add{By: 4}))
	}
	cancel()
	require.NoError(t, mvu.Dispatch(s, Add{By: 100}))
	assert.Equal(t, [][]int{{0, 0}, {0, 1}, {0, 2}}, seenDigits)
	assert.Equal(t, []int{0, 8, 16, 120}, seenNear)
	assert.Equal(t, []int{1, 2}, digits.State())

	require.NoError(t, s.Close())
	var watched []int
	for n := range tens.Watch(t.Context()) {
		watched = append(watched, n)
	}
	assert.Equal(t, []int{12}, watched)
}

func TestMemoRerunsOnlyForNewInputs(t *testing.T) {
	runs := 0
	count := mvu.Memo(func(b Board) []string { return b.Tags }, func(tags []string) int { runs++; return len(tags) })
	tags := []string{"a", "b"}
	assert.Equal(t, 2, count(Board{Tags: tags}))
	assert.Equal(t, 2, count(Board{Tags: tags, Columns: map[string][]string{"x": nil}}))
	assert.Equal(t, 2, count(Board{Tags: []string{"a", "b"}}))
	assert.Equal(t, 1, runs)
	assert.Equal(t, 1, count(Board{Tags: tags[:1]}))
	assert.Equal(t, 2, runs)
}
