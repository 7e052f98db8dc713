package mvu_test

import (
	"context"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/mvu"
)

func TestCancelStopsCallsThatAreAlreadyQueued(t *testing.T) {
	s := newCounter(t, newProvider(t), "counter")
	var cancel func()
	s.Observe(func(mvu.Change[Counter]) { cancel(); cancel() })
	cancel = s.Observe(func(mvu.Change[Counter]) { t.Error("called after cancel") })
	last := record(s)
	require.NoError(t, mvu.Dispatch(s, Add{By: 1}))
	assert.Equal(t, []int{0, 1}, last.get())
}

func TestSubscribingFromAnObserverMissesNothing(t *testing.T) {
	s := newCounter(t, newProvider(t), "counter")
	var inner *list[int]
	s.Observe(func(c mvu.Change[Counter]) {
		if c.Seq == 1 {
			assert.NoError(t, mvu.Dispatch(s, Add{By: 1}))
			inner = record(s)
			assert.NoError(t, mvu.Dispatch(s, Add{By: 1}))
		}
	})
	require.NoError(t, mvu.Dispatch(s, Add{By: 1}))
	assert.Equal(t, []int{2, 3}, inner.get())
}

func TestSubscribingFromMiddlewareDeliversOutsideTheLock(t *testing.T) {
	var s *mvu.Store[Counter]
	var errs list[error]
	p := newProvider(t, mvu.Use(around(func(c *mvu.Call, next mvu.Handler) error {
		if c.Name() == "Add" {
			s.Subscribe(func(c Counter) {
				if c.N == 0 && len(errs.get()) == 0 {
					errs.add(mvu.Dispatch(s, Take{By: 1}))
				}
			})
		}
		return next(c)
	})))
	s = newCounter(t, p, "counter")
	require.NoError(t, mvu.Dispatch(s, Add{By: 5}))
	require.NoError(t, p.Idle(t.Context()))
	assert.Equal(t, []error{nil}, errs.get())
	assert.Equal(t, 4, s.State().N)
}

func TestStalledWatcherHoldsNothingUp(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newCounter(t, newProvider(t), "counter")
		release := make(chan struct{})
		var seen []int
		done := start(func() error {
			for c := range s.Watch(t.Context()) {
				seen = append(seen, c.N)
				<-release
			}
			return nil
		})
		synctest.Wait()
		for range 100_000 {
			if err := mvu.Dispatch(s, Add{By: 1}); err != nil {
				t.Fatal(err)
			}
		}
		require.NoError(t, s.Close())
		close(release)
		require.NoError(t, <-done)
		assert.Equal(t, []int{0, 100_000}, seen)
	})
}

func TestWatchEnds(t *testing.T) {
	s := newCounter(t, newProvider(t), "counter")
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var seen []int
	for c := range s.Watch(ctx) {
		if seen = append(seen, c.N); c.N == 2 {
			cancel()
		}
		require.NoError(t, mvu.Dispatch(s, Add{By: 1}))
	}
	assert.Equal(t, []int{0, 1, 2}, seen, "with its context")

	require.NoError(t, s.Close())
	seen = nil
	for c := range s.Watch(t.Context()) {
		seen = append(seen, c.N)
	}
	assert.Equal(t, []int{3}, seen, "at once on a closed store")
}
