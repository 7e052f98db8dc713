package mvu_test

import (
	"context"
	"errors"
	"runtime"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/mvu"
)

func TestObserverThatDispatchesKeepsTheOrder(t *testing.T) {
	eachRoute(t, func(t *testing.T, route mvu.Option) {
		s := newCounter(t, newProvider(t, route), "counter")
		var seen [3][]int
		for i := range seen {
			s.Observe(func(c mvu.Change[Counter]) {
				seen[i] = append(seen[i], c.Next.N)
				if i == 0 && c.Next.N == 1 {
					assert.NoError(t, mvu.Dispatch(s, Add{By: 1}))
					assert.NoError(t, mvu.Dispatch(s, Add{By: 1}))
					assert.Equal(t, 3, s.State().N)
				}
			})
		}
		require.NoError(t, mvu.Dispatch(s, Add{By: 1}))
		assert.Equal(t, [3][]int{{1, 2, 3}, {1, 2, 3}, {1, 2, 3}}, seen)
	})
}

func TestObserversSeeEveryStateOnceUnderLoad(t *testing.T) {
	eachRoute(t, func(t *testing.T, route mvu.Option) {
		p := newProvider(t, route)
		s := newCounter(t, p, "counter")
		calls := 0 // unguarded: the race detector checks "one at a time"
		var lasts list[*int]
		var wg sync.WaitGroup
		for range 16 {
			wg.Go(func() {
				for i := range 200 {
					assert.NoError(t, mvu.Dispatch(s, Add{By: 1}))
					if i != 100 {
						continue
					}
					last := -1
					lasts.add(&last)
					s.Subscribe(func(c Counter) {
						if calls++; last >= 0 && c.N != last+1 {
							t.Errorf("saw %d after %d", c.N, last)
						}
						last = c.N
					})
				}
			})
		}
		wg.Wait()
		require.NoError(t, p.Idle(t.Context()))
		for _, last := range lasts.get() {
			assert.Equal(t, 3200, *last)
		}
	})
}

func TestObserversRunBeforeDispatchReturnsDespiteItsEffect(t *testing.T) {
	eachRoute(t, func(t *testing.T, route mvu.Option) {
		p := newProvider(t, route)
		s := newCounter(t, p, "counter")
		var starts atomic.Int64
		s.Observe(func(c mvu.Change[Counter]) {
			if c.Name == "Start" {
				runtime.Gosched()
				starts.Add(1)
			}
		})
		for i := range int64(200) {
			require.NoError(t, mvu.Dispatch(s, Start{Effect: sends(Add{By: 1})}))
			require.Equal(t, i+1, starts.Load())
			require.NoError(t, p.Idle(t.Context()))
		}
	})
}

func TestFaultyObserverHarmsNoOther(t *testing.T) {
	for name, fault := range map[string]func(){"panic": func() { panic("boom") }, "Goexit": runtime.Goexit} {
		t.Run(name, func(t *testing.T) {
			var reports list[error]
			p := newProvider(t, mvu.OnError(reports.add))
			s := newCounter(t, p, "counter")
			before := record(s)
			s.Observe(func(mvu.Change[Counter]) { fault() })
			after := record(s)

			for range 2 {
				var wg sync.WaitGroup
				wg.Go(func() { assert.NoError(t, mvu.Dispatch(s, Add{By: 1})) })
				wg.Wait()
				require.NoError(t, p.Idle(t.Context()))
			}
			assert.Equal(t, []int{0, 1, 2}, before.get())
			assert.Equal(t, []int{0, 1, 2}, after.get())
			require.Len(t, reports.get(), 2)
			assert.ErrorContains(t, reports.get()[0], `panic in observer of store "counter" on Add`)
		})
	}
}

func TestSlowObserverHoldsDispatchersBack(t *testing.T) {
	eachRoute(t, func(t *testing.T, route mvu.Option) {
		synctest.Test(t, func(t *testing.T) {
			p := newProvider(t, route)
			s := newCounter(t, p, "counter")
			release := make(chan struct{})
			s.Observe(func(mvu.Change[Counter]) { <-release })
			seen := record(s)

			var wg sync.WaitGroup
			for range 4 {
				wg.Go(func() {
					for range 1000 {
						assert.NoError(t, mvu.Dispatch(s, Add{By: 1}))
					}
				})
			}
			synctest.Wait()
			held := s.State().N
			assert.InDelta(t, 1026, held, 2, "the limit, and at most one more for each dispatcher")

			ctx, cancel := context.WithTimeout(t.Context(), time.Second)
			defer cancel()
			assert.ErrorIs(t, mvu.DispatchContext(ctx, s, Add{By: 1}), context.DeadlineExceeded)
			assert.Equal(t, held, s.State().N)

			close(release)
			wg.Wait()
			require.NoError(t, p.Idle(t.Context()))
			assert.Len(t, seen.get(), 4001)
		})
	})
}

func TestObserverIsNeverBlockedByItsOwnDispatches(t *testing.T) {
	s := newCounter(t, newProvider(t), "counter")
	calls := 0
	s.Observe(func(c mvu.Change[Counter]) {
		if calls++; c.Seq == 1 {
			for range 5000 {
				assert.NoError(t, mvu.Dispatch(s, Add{By: 1}))
			}
		}
	})
	require.NoError(t, mvu.Dispatch(s, Add{By: 1}))
	assert.Equal(t, 5001, calls)
}

func TestRunawayObserverIsRefused(t *testing.T) {
	s := newCounter(t, newProvider(t), "counter")
	var err error
	var cancel func()
	cancel = s.Observe(func(mvu.Change[Counter]) {
		for err == nil {
			err = mvu.Dispatch(s, Add{By: 1})
		}
		cancel()
	})
	require.NoError(t, mvu.Dispatch(s, Add{By: 1}))
	assert.ErrorContains(t, err, "look for one that dispatches on every change")
	assert.Equal(t, 1<<20, s.State().N)
}

func TestNoCallerDeliversForOthersWithoutBound(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := newProvider(t)
		s := newCounter(t, p, "counter")
		var calls atomic.Int64
		s.Observe(func(mvu.Change[Counter]) {
			time.Sleep(time.Second)
			calls.Add(1)
		})
		first := start(func() error { return mvu.Dispatch(s, Add{By: 1}) })
		synctest.Wait()
		for range 500 {
			require.NoError(t, mvu.Dispatch(s, Add{By: 1}))
		}
		require.NoError(t, <-first)
		assert.Equal(t, int64(65), calls.Load())

		// No other dispatch is under way now, so this one sees its observers through.
		require.NoError(t, mvu.Dispatch(s, Add{By: 1}))
		assert.Equal(t, int64(502), calls.Load())
	})
}

func TestObserversOfTwoProvidersMayDispatchToEachOther(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		a, b := newCounter(t, newProvider(t), "a"), newCounter(t, newProvider(t), "b")
		ctx, cancel := context.WithTimeout(t.Context(), time.Hour) // with Dispatch, the test would never end
		defer cancel()
		link := func(from, to *mvu.Store[Counter]) <-chan error {
			return start(func() (err error) {
				from.Subscribe(func(c Counter) {
					if c.N == 0 {
						time.Sleep(time.Millisecond) // until both observers are running
						err = mvu.DispatchContext(ctx, to, Add{By: 1})
					}
				})
				return err
			})
		}
		ab, ba := link(a, b), link(b, a)
		assert.NoError(t, errors.Join(<-ab, <-ba))
		assert.NoError(t, ctx.Err(), "each observer waited for the other")
	})
}

func TestDeliveryOutlivesAnObserverThatPanicsWhileExiting(t *testing.T) {
	p := mvu.NewProvider(mvu.OnError(func(error) {}))
	defer p.Close()
	s := newCounter(t, p, "s")
	s.Observe(func(c mvu.Change[Counter]) {
		if c.Seq == 1 {
			defer func() { panic("clean-up") }()
			runtime.Goexit()
		}
	})
	seen := record(s)
	ended := make(chan struct{})
	go func() { defer close(ended); _ = mvu.Dispatch(s, Add{By: 1}) }()
	<-ended
	require.NoError(t, mvu.Dispatch(s, Add{By: 1}))
	assert.NoError(t, p.Idle(t.Context()))
	assert.Equal(t, []int{0, 1, 2}, seen.get())
}
