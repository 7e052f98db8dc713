package devtools_test

import (
	"context"
	"math"
	"path/filepath"
	"sync/atomic"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/devtools"
	"github.com/pawl/pawl/devtools/testdata/shop"
	"github.com/pawl/pawl/middleware/persist"
	"github.com/pawl/pawl/middleware/persist/sqlite"
	"github.com/pawl/pawl/mvu"
)

func watch[S any](s *mvu.Store[S]) func() S {
	var shown atomic.Pointer[S]
	s.Subscribe(func(state S) { shown.Store(&state) })
	return func() S { return *shown.Load() }
}

func travel(t *testing.T, rec *devtools.Recorder, log *devtools.Log, seq uint64) (end func()) {
	t.Helper()
	end, err := rec.Travel(t.Context(), log, seq)
	require.NoError(t, err)
	return end
}

func TestEndingATripLeavesALaterOneAlone(t *testing.T) {
	rec := devtools.NewRecorder()
	s := newCounter(t, newProvider(t, rec), "n")
	shown := watch(s)
	require.NoError(t, mvu.Dispatch(s, shop.Inc{By: 1}))
	endFirst, endSecond := travel(t, rec, rec.Log(), 0), travel(t, rec, rec.Log(), 0)
	endFirst()
	assert.Equal(t, 0, shown().N)
	endSecond()
	assert.Equal(t, 1, shown().N)
	assert.Nil(t, rec.Log().Status().Trip)
}

func TestScrubbingRunsNoEffectAgain(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		a := newApp(t, devtools.NewRecorder()).tour()
		cart, visits := watch(a.cart), watch(a.visits)
		synctest.Wait()
		effects, live := shop.Effects.Load(), a.cart.State()

		for _, seq := range []uint64{11, 8, 7, 0, 7, 8, 11, 6} {
			travel(t, a.rec, a.log, seq)
			assert.Equal(t, seq >= 8, cart().Note != "")
			assert.Equal(t, seq, a.log.Status().Trip.Seq)
		}
		assert.Equal(t, 100, visits().N)
		assert.Equal(t, token, cart().Token, "the app's own observers get the real state")
		assert.Equal(t, live, a.cart.State())

		a.rec.Resume()
		synctest.Wait()
		assert.Equal(t, live, cart())
		assert.Nil(t, a.log.Status().Trip)
		assert.Equal(t, effects, shop.Effects.Load())
		assert.EqualValues(t, 12, a.log.Status().Last)
	})
}

func TestAfterAJumpBackTheJournalHoldsTheLiveHead(t *testing.T) {
	path := filepath.Join(t.TempDir(), "app.db")
	start := func() (*devtools.Recorder, *mvu.Provider, *mvu.Store[shop.Counter]) {
		db, err := sqlite.Open(path)
		require.NoError(t, err)
		rec := devtools.NewRecorder()
		p := newProvider(t, rec, persist.New(db))
		return rec, p, newCounter(t, p, "n")
	}
	rec, p, s := start()
	shown := watch(s)
	require.NoError(t, mvu.Dispatch(s, shop.Inc{By: 1}))
	require.NoError(t, mvu.Dispatch(s, shop.Inc{By: 10}))
	travel(t, rec, rec.Log(), 1)
	require.NoError(t, mvu.Dispatch(s, shop.Inc{By: 100}))
	assert.Equal(t, 1, shown().N)
	require.NoError(t, p.Close())

	rec, _, s = start()
	assert.Equal(t, 111, s.State().N)
	assert.Equal(t, 111, stateAt[shop.Counter](t, rec.Log(), devtools.Latest, "n").N, "the recorder starts from what was restored")
	require.NoError(t, mvu.Dispatch(s, shop.Inc{By: 1}))
	assert.Equal(t, 111, stateAt[shop.Counter](t, rec.Log(), rec.Log().Status().OldestSeq, "n").N)
}

func TestTravelToAViewOrAnImport(t *testing.T) {
	a := newApp(t, devtools.NewRecorder()).tour()
	cart := watch(a.cart)
	view, err := a.log.Skip(4)
	require.NoError(t, err)
	travel(t, a.rec, view, 4)
	require.NoError(t, a.p.Idle(t.Context()))
	assert.Equal(t, []shop.Item{{SKU: "tea", N: 2}}, cart().Items)
	assert.True(t, a.log.Status().Trip.Skipping)

	fresh := newApp(t, devtools.NewRecorder())
	cart = watch(fresh.cart)
	travel(t, fresh.rec, imported(t, a.log), 5)
	require.NoError(t, fresh.p.Idle(t.Context()))
	assert.Equal(t, uint64(math.MaxUint64), cart().Order)
	assert.True(t, fresh.log.Status().Trip.Foreign)

	stranger := devtools.NewRecorder()
	newCounter(t, newProvider(t, stranger), "other")
	_, err = stranger.Travel(t.Context(), a.log, 1)
	assert.ErrorIs(t, err, devtools.ErrNotKept)
}

func TestTravelReachesEveryScope(t *testing.T) {
	rec := devtools.NewRecorder()
	p := newProvider(t, rec)
	var shown []func() shop.Counter
	for _, name := range []string{"a", "b"} {
		scope, err := p.Scope(name)
		require.NoError(t, err)
		s := newCounter(t, scope, "n")
		require.NoError(t, mvu.Dispatch(s, shop.Inc{By: 1}))
		shown = append(shown, watch(s))
	}
	travel(t, rec, rec.Log(), 1)
	assert.Equal(t, []int{1, 0}, []int{shown[0]().N, shown[1]().N})
	rec.Resume()
	assert.Equal(t, 1, shown[1]().N)
}

func TestAProviderThatClosesOnTheWayIsOnNoTrip(t *testing.T) {
	rec := devtools.NewRecorder()
	p := newProvider(t, rec)
	s := newCounter(t, p, "n")
	require.NoError(t, mvu.Dispatch(s, shop.Inc{By: 1}))
	s.Observe(func(mvu.Change[shop.Counter]) { p.Close() })
	travel(t, rec, rec.Log(), 0)
	require.True(t, rec.Log().Status().Closed)
	assert.Nil(t, rec.Log().Status().Trip)
}

func TestACancelledTravelMovesNothing(t *testing.T) {
	a := newApp(t, devtools.NewRecorder()).tour()
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := a.rec.Travel(ctx, a.log, 0)
	assert.ErrorIs(t, err, context.Canceled)
	assert.Nil(t, a.log.Status().Trip)
}
