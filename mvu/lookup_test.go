package mvu_test

import (
	"context"
	"errors"
	"strconv"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/mvu"
)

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

// slowToStop takes a second to return once it is cancelled.
var slowToStop = mvu.Run("slow to stop", func(ctx context.Context, _ mvu.Send[Counter]) error {
	<-ctx.Done()
	time.Sleep(time.Second)
	return nil
})

func TestGetOrCreateDoesNotReturnAClosingStore(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := newProvider(t)
		old := newCounter(t, p, "cart")
		require.NoError(t, mvu.Dispatch(old, Start{Effect: slowToStop}))
		closed := start(old.Close)
		synctest.Wait()

		s, err := mvu.GetOrCreate(p, "cart", Counter{}, counterReducer)
		require.NoError(t, err)
		assert.NoError(t, mvu.Dispatch(s, Add{By: 1}))
		assert.NoError(t, <-closed)
	})
}

func TestGetOrCreateWaitsForRepair(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := newProvider(t, mvu.Use(&journal{onWrite: func() error { time.Sleep(time.Second); return nil }}))
		open := func() error {
			s, err := mvu.GetOrCreate(p, "cart", Counter{}, counterReducer,
				mvu.Repair(func(Counter) mvu.Command[Counter] { return Add{By: 1} }))
			if err == nil && s.State().N != 1 {
				err = errors.New("the store is not repaired")
			}
			return err
		}
		first := start(open)
		synctest.Wait()
		assert.NoError(t, open())
		assert.NoError(t, <-first)
	})
}
