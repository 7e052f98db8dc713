package mvu_test

import (
	"context"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/mvu"
)

func TestThrottleRunsTheLastEvenIfTheFirstIsCancelled(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := newProvider(t)
		s := newCounter(t, p, "counter")
		for _, by := range []int{1, 10} {
			search := mvu.Latest("search", mvu.Throttle("rate", time.Second, sends(Add{By: by})))
			require.NoError(t, mvu.Dispatch(s, Start{Effect: search}))
			time.Sleep(100 * time.Millisecond)
		}
		assert.Equal(t, 1, s.State().N, "the period has not ended")
		require.NoError(t, p.Idle(t.Context()))
		assert.Equal(t, 11, s.State().N)
	})
}

func TestThrottleWaitsOnlyForAPeriod(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := newProvider(t)
		s := newCounter(t, p, "counter")
		tick := sends(Add{By: 1})
		require.NoError(t, mvu.Dispatch(s, Start{Effect: mvu.Batch(
			mvu.Debounce("a", time.Second, mvu.Throttle("b", time.Second, tick)),
			mvu.Latest("b", mvu.Throttle("a", time.Second, tick)),
		)}))
		ctx, cancel := context.WithTimeout(t.Context(), time.Hour)
		defer cancel()
		assert.NoError(t, p.Idle(ctx))
		assert.NoError(t, s.Close())
		assert.Zero(t, mvu.Bookkeeping(s))
	})
}
