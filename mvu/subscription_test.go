package mvu_test

import (
	"context"
	"strconv"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/mvu"
)

// while subscribes to e for as long as the counter is in [from, to).
func while(from, to int, e effect) mvu.Reducer[Counter] {
	return mvu.Subscriptions(func(c Counter) map[string]effect {
		if c.N < from || c.N >= to {
			return nil
		}
		return map[string]effect{"key": e}
	})
}

func TestSubscriptionFollowsTheState(t *testing.T) {
	eachRoute(t, func(t *testing.T, route mvu.Option) {
		synctest.Test(t, func(t *testing.T) {
			p := newProvider(t, route)
			tick := mvu.Every(time.Second, func(time.Time) mvu.Command[Counter] { return Add{By: 1} })
			s := newCounter(t, p, "s", while(0, 3, tick), while(100, 102, tick))

			require.NoError(t, p.Idle(t.Context()))
			assert.Zero(t, s.State(), "Idle does not wait for it")
			time.Sleep(time.Minute)
			assert.Equal(t, 3, s.State().N)
			assert.Zero(t, mvu.Bookkeeping(s))

			require.NoError(t, mvu.DispatchWait(t.Context(), s, Add{By: 97}))
			assert.Equal(t, 100, s.State().N, "nor does DispatchWait")
			time.Sleep(time.Minute)
			assert.Equal(t, 102, s.State().N)
		})
	})
}

func TestSubscriptionRunsOncePerKey(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var started list[int]
		s := newCounter(t, newProvider(t), "s", mvu.Subscriptions(func(c Counter) map[string]effect {
			return map[string]effect{strconv.Itoa(c.N / 2 % 2): does("once", func() error { started.add(c.N); return nil })}
		}))
		for range 5 {
			synctest.Wait()
			require.NoError(t, mvu.Dispatch(s, Add{By: 1}))
		}
		synctest.Wait()
		assert.Equal(t, []int{0, 2, 4}, started.get())
	})
}

func TestEndedSubscriptionSendsNothingEvenDuringTheWrite(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		j, gate := gatedJournal()
		release, result := make(chan struct{}), make(chan error, 1)
		s := newCounter(t, newProvider(t, mvu.Use(j)), "s", while(0, 1, deaf(release, Add{By: 100}, result)))
		queue(s, Add{By: 1})
		queue(s, Take{By: 9})
		close(release)
		synctest.Wait()
		close(gate)
		assert.ErrorIs(t, <-result, context.Canceled)
		assert.Equal(t, 1, s.State().N)
	})
}

func TestPanicInSubscriptionsRejectsTheCommand(t *testing.T) {
	s := newCounter(t, newProvider(t), "s", mvu.Subscriptions(func(c Counter) map[string]effect {
		if c.N == 1 {
			panic(errBoom)
		}
		return nil
	}))
	assert.ErrorIs(t, mvu.Dispatch(s, Add{By: 1}), errBoom)
	assert.Zero(t, s.State())
}

func TestReceiveOutlivesARejection(t *testing.T) {
	var reports list[error]
	p := newProvider(t, mvu.OnError(reports.add))
	s := newCounter(t, p, "s")
	ch := make(chan int, 3)
	ch <- 9
	ch <- 0
	ch <- -4
	close(ch)
	require.NoError(t, mvu.Dispatch(s, Start{Effect: mvu.Receive("amounts", ch, func(n int) mvu.Command[Counter] {
		if n == 0 {
			return nil
		}
		return Take{By: n}
	})}))
	require.NoError(t, p.Idle(t.Context()))
	assert.Equal(t, mvu.Snapshot{Seq: 2, States: map[string]any{"s": Counter{4}}}, p.Snapshot())
	require.Len(t, reports.get(), 1)
	assert.ErrorIs(t, reports.get()[0], errOverdrawn)
}

func TestFollowTracksAStoreOfAnotherProvider(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		outside := newCounter(t, newProvider(t), "outside")
		s := newCounter(t, newProvider(t), "s", while(0, 100, mvu.Follow("outside", outside.Watch, func(c Counter) mvu.Command[Counter] {
			return Add{By: c.N}
		})))
		for range 2 {
			synctest.Wait()
			require.NoError(t, mvu.Dispatch(outside, Add{By: 2}))
		}
		synctest.Wait()
		assert.Equal(t, 6, s.State().N)
	})
}

func TestSubscriptionsIgnoreAPartialState(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var starts atomic.Int32
		s := newCounter(t, newProvider(t), "counter", mvu.Subscriptions(func(c Counter) map[string]mvu.Effect[Counter] {
			if c.N == 0 {
				return nil
			}
			return map[string]mvu.Effect[Counter]{"alarm": mvu.Run("alarm",
				func(context.Context, mvu.Send[Counter]) error { starts.Add(1); return nil })}
		}))
		require.NoError(t, mvu.DispatchAll(t.Context(), mvu.To(s, Add{By: 1}), mvu.To(s, Take{By: 1})))
		synctest.Wait()
		assert.Zero(t, starts.Load())
	})
}
