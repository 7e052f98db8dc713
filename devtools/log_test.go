package devtools_test

import (
	"context"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/devtools"
	"github.com/pawl/pawl/devtools/testdata/shop"
	"github.com/pawl/pawl/mvu"
)

func TestWait(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		rec := devtools.NewRecorder()
		p, log := newProvider(t, rec), rec.Log()
		s := newCounter(t, p, "n")
		go func() {
			time.Sleep(time.Minute)
			for range 3 {
				assert.NoError(t, mvu.Dispatch(s, shop.Inc{By: 1}))
				time.Sleep(time.Millisecond)
			}
		}()
		status, err := log.Wait(t.Context(), log.Status().Revision)
		require.NoError(t, err)
		assert.EqualValues(t, 3, status.Last, "a burst is one change")

		ctx, cancel := context.WithTimeout(t.Context(), time.Hour)
		defer cancel()
		_, err = log.Wait(ctx, status.Revision)
		assert.ErrorIs(t, err, context.DeadlineExceeded)

		require.NoError(t, p.Close())
		status, err = log.Wait(t.Context(), status.Revision)
		require.NoError(t, err)
		assert.True(t, status.Closed)
		_, err = log.Wait(t.Context(), status.Revision)
		assert.ErrorIs(t, err, mvu.ErrClosed)
		assert.Equal(t, 3, stateAt[shop.Counter](t, log, devtools.Latest, "n").N, "the log outlives the provider")
	})
}

func TestSkip(t *testing.T) {
	a := newApp(t, devtools.NewRecorder(devtools.MaxEntries(32))).tour() // a checkpoint for every two entries
	view, err := a.log.Skip(1)
	require.NoError(t, err)
	assert.Equal(t, []shop.Item{{SKU: "jam", N: 1}, {SKU: "tea", N: 1}}, stateAt[shop.Cart](t, view, 4, "cart").Items)
	assert.Equal(t, []shop.Item{{SKU: "tea", N: 2}, {SKU: "jam", N: 1}}, stateAt[shop.Cart](t, a.log, 4, "cart").Items)
	assert.True(t, all(view, devtools.Query{})[0].Skipped)

	view, err = view.Skip(5, 7)
	require.NoError(t, err)
	states, err := view.StateAt(t.Context(), devtools.Latest)
	require.NoError(t, err)
	assert.Equal(t, []devtools.Rejection{{ID: 12, Error: `no tea in the cart of "[secret]"`}}, states[0].Rejected)
	assert.JSONEq(t, `{"N":7}`, string(states[1].JSON), "a Set keeps its result")
	_, err = view.Diff(t.Context(), 12)
	assert.ErrorIs(t, err, devtools.ErrUnavailable)
	blamed, err := view.Blame(t.Context(), devtools.Query{Store: "cart"}, "items")
	require.NoError(t, err)
	require.Len(t, blamed, 1)
	assert.EqualValues(t, 4, blamed[0].Entry.ID)

	_, err = a.log.Skip(13)
	assert.ErrorIs(t, err, devtools.ErrNotKept)
	_, err = imported(t, a.log).Skip(1)
	assert.ErrorIs(t, err, devtools.ErrUnavailable)
}

func TestAReplayDoesNotHoldUpDispatch(t *testing.T) {
	rec := devtools.NewRecorder()
	var hold atomic.Bool
	entered, release := make(chan struct{}), make(chan struct{})
	//pawlvet:ignore the reducer blocks on purpose
	s, err := mvu.NewStore(newProvider(t, rec), "n", shop.Counter{}, mvu.On(func(s shop.Counter, c shop.Inc) shop.Counter {
		if hold.CompareAndSwap(true, false) {
			close(entered)
			<-release
		}
		return shop.Counter{N: s.N + c.By}
	}))
	require.NoError(t, err)
	require.NoError(t, mvu.Dispatch(s, shop.Inc{By: 1}))
	hold.Store(true)
	go func() {
		<-entered
		assert.NoError(t, mvu.Dispatch(s, shop.Inc{By: 1}))
		close(release)
	}()
	assert.Equal(t, 1, stateAt[shop.Counter](t, rec.Log(), 1, "n").N)
}
