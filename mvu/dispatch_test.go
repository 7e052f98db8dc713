package mvu_test

import (
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/internal/peer"
	"github.com/pawl/pawl/mvu"
)

func TestReentrantCallsAreRefused(t *testing.T) {
	eachRoute(t, func(t *testing.T, route mvu.Option) {
		p := newProvider(t, route)
		s, other := newCounter(t, p, "counter"), newCounter(t, p, "other")
		require.NoError(t, mvu.Dispatch(s, Misbehave{Do: func() {
			_, err := mvu.NewStore(p, "new", 0)
			for _, err := range []error{
				err, mvu.Dispatch(s, Add{By: 1}), mvu.Dispatch(other, Add{By: 1}), mvu.DispatchWait(t.Context(), s, Add{By: 1}),
				p.Idle(t.Context()), p.Close(), s.Close(), peer.Commit(p, 9, mvu.To(s, Add{By: 1})),
			} {
				assert.ErrorIs(t, err, mvu.ErrReentrant)
			}
		}}))
		assert.Equal(t, map[string]any{"counter": Counter{1000}, "other": Counter{}}, p.Snapshot().States)
	})
}

func TestDispatchFromEveryHookIsRefused(t *testing.T) {
	var s *mvu.Store[Counter]
	var errs []error
	try := func() error {
		errs = append(errs, mvu.Dispatch(s, Add{By: 100}))
		return nil
	}
	p := newProvider(t, mvu.Use(&journal{onWrite: try}, around(func(c *mvu.Call, next mvu.Handler) error {
		c.OnDone(func(*mvu.Call, error) { _ = try() })
		_ = try()
		return next(c)
	})))
	s = newCounter(t, p, "counter")

	require.NoError(t, mvu.Dispatch(s, Add{By: 1}))
	require.Len(t, errs, 3)
	for _, err := range errs {
		assert.ErrorIs(t, err, mvu.ErrReentrant)
	}
	assert.Equal(t, Counter{N: 1}, s.State())
}

func TestContentionIsNotReentrance(t *testing.T) {
	// Half of the goroutines dispatch from inside a reducer of another provider.
	busy := newCounter(t, newProvider(t), "busy")
	var wg sync.WaitGroup
	for range 8 {
		outer := newCounter(t, newProvider(t), "outer")
		bump := func() { assert.NoError(t, mvu.Dispatch(busy, Add{By: 1})) }
		wg.Go(func() {
			for range 500 {
				assert.NoError(t, mvu.Dispatch(outer, Misbehave{Do: bump}))
			}
		})
		wg.Go(func() {
			for range 500 {
				bump()
			}
		})
	}
	wg.Wait()
	assert.Equal(t, Counter{N: 8000}, busy.State())
}

func TestNoReaderSeesHalfATransfer(t *testing.T) {
	eachRoute(t, func(t *testing.T, route mvu.Option) {
		p := newProvider(t, route)
		a, b := newCounter(t, p, "a"), newCounter(t, p, "b")
		require.NoError(t, mvu.Dispatch(a, Add{By: 100}))
		totals, commits := 100, 0
		p.Observe(func(commit []mvu.Event) {
			for _, ev := range commit {
				totals += ev.Next.(Counter).N - ev.Prev.(Counter).N
			}
			commits++
			assert.Equal(t, 100, totals)
		})

		var wg sync.WaitGroup
		for _, pair := range [][2]*mvu.Store[Counter]{{a, b}, {b, a}, {a, b}, {b, a}} {
			wg.Go(func() {
				for range 300 {
					if err := mvu.DispatchAll(t.Context(), mvu.To(pair[1], Add{By: 7}), mvu.To(pair[0], Take{By: 7})); err != nil {
						assert.ErrorIs(t, err, errOverdrawn)
					}
				}
			})
			wg.Go(func() {
				for range 300 {
					snapshot := p.Snapshot()
					x, _ := a.In(snapshot)
					y, _ := b.In(snapshot)
					assert.Equal(t, 100, x.N+y.N)
				}
			})
		}
		wg.Wait()
		require.NoError(t, p.Idle(t.Context()))
		assert.Equal(t, p.Snapshot().Seq, uint64(1+2*commits))
	})
}
