package mvu_test

import (
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/mvu"
)

func TestBadStoreNamesAreRefused(t *testing.T) {
	p := newProvider(t)
	newCounter(t, p, "taken")
	for name, want := range map[string]string{
		"taken":                   `there is already a store named "taken": choose another name, or find that one with mvu.Lookup`,
		"":                        "the store name is empty",
		"a\x1b[2J":                `the store name "a\x1b[2J" is not plain text`,
		"\xff":                    "is not plain text",
		strings.Repeat("x", 1025): "is 1025 bytes long: use at most 1024",
	} {
		_, err := mvu.NewStore(p, name, 0)
		assert.ErrorContains(t, err, want)
	}
	_, err := mvu.NewStore(nil, "s", 0)
	assert.ErrorContains(t, err, "the provider is nil")
}

func TestLookup(t *testing.T) {
	p := newProvider(t)
	s := newCounter(t, p, "counter")

	found, err := mvu.Lookup[Counter](p, "counter")
	require.NoError(t, err)
	assert.Same(t, s, found)

	_, err = mvu.Lookup[string](p, "counter")
	assert.EqualError(t, err, `mvu: store "counter" holds mvu_test.Counter, not string: ask for it by its own type`)

	require.NoError(t, s.Close())
	_, err = mvu.Lookup[Counter](p, "counter")
	assert.ErrorIs(t, err, mvu.ErrNotFound)
}

func TestStateDoesNotWaitForAReducer(t *testing.T) {
	eachRoute(t, func(t *testing.T, route mvu.Option) {
		p := newProvider(t, route)
		s := newCounter(t, p, "counter")
		inside, release := make(chan struct{}), make(chan struct{})
		result := start(func() error { return mvu.Dispatch(s, Misbehave{Do: func() { close(inside); <-release }}) })
		<-inside
		assert.Zero(t, s.State())
		assert.Zero(t, p.Snapshot().Seq)
		close(release)
		require.NoError(t, <-result)
	})
}

func TestGetOrCreateGivesRacersOneStore(t *testing.T) {
	p := newProvider(t)
	var wg sync.WaitGroup
	for i := range 64 {
		wg.Go(func() {
			s, err := mvu.GetOrCreate(p, "cart/"+strconv.Itoa(i%2), Counter{N: 100}, counterReducer)
			if assert.NoError(t, err) {
				assert.NoError(t, mvu.Dispatch(s, Add{By: 1}))
			}
		})
	}
	wg.Wait()
	assert.Equal(t, map[string]any{"cart/0": Counter{132}, "cart/1": Counter{132}}, p.Snapshot().States)
	_, err := mvu.GetOrCreate(p, "cart/0", "text")
	assert.ErrorContains(t, err, "not string")
}
