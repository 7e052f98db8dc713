package devtools_test

import (
	"errors"
	"fmt"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/devtools"
	"github.com/pawl/pawl/devtools/testdata/shop"
	"github.com/pawl/pawl/internal/peer"
	"github.com/pawl/pawl/mvu"
)

func TestRecordsOutcomeCauseAndEffects(t *testing.T) {
	start := time.Now()
	bothWays(t, newApp(t, devtools.NewRecorder()).tour().log, func(t *testing.T, log *devtools.Log) {
		var got []string
		for e := range log.Entries(devtools.Query{}) {
			got = append(got, fmt.Sprintf("%d seq=%d/%d %s/%s cause=%d via=%s %v %s", e.ID, e.Seq, e.StateSeq, e.Store, e.Name, e.Cause, e.Effect, e.Effects, e.Error))
			assert.WithinRange(t, e.Time, start.Add(-time.Second), time.Now().Add(time.Second))
			assert.Equal(t, e.ID == 7, e.Reaction)
			assert.Equal(t, e.ID == 11, e.IsSet)
			assert.Empty(t, e.Site)
		}
		assert.Equal(t, []string{
			"1 seq=1/1 cart/Add cause=0 via= [save] ",
			"2 seq=2/2 cart/Login cause=0 via= [save] ",
			`3 seq=0/2 cart/Remove cause=0 via= [] no jam in the cart of "[secret]"`,
			"4 seq=3/3 cart/Add cause=0 via= [save] ",
			"5 seq=4/4 cart/Add cause=0 via= [save] ",
			"6 seq=5/5 cart/Ship cause=0 via= [save] ",
			"7 seq=6/6 visits/Inc cause=5 via= [] ",
			"8 seq=7/7 cart/Checkout cause=0 via= [pay] ",
			"9 seq=8/8 cart/paid cause=7 via=pay [save] ",
			"10 seq=9/9 cart/lines.Inc cause=0 via= [save] ",
			"11 seq=10/10 visits/reset cause=0 via= [] ",
			"12 seq=11/11 cart/Remove cause=0 via= [save] ",
		}, got)
		entries := all(log, devtools.Query{})
		assert.Contains(t, string(entries[5].Payload()), `"Order":18446744073709551615`)
		assert.JSONEq(t, `{"Key":"gift","Command":{"By":2}}`, string(entries[9].Payload()))
		assert.JSONEq(t, `{"N":7}`, string(entries[10].Payload()))
	})
}

func TestTimeAndDuration(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		rec := devtools.NewRecorder()
		slow := mvu.MiddlewareFunc(func(next mvu.Handler) mvu.Handler {
			return func(c *mvu.Call) error { time.Sleep(time.Duration(c.Command().(shop.Inc).By)); return next(c) }
		})
		s := newCounter(t, newProvider(t, rec, slow), "n")
		require.NoError(t, mvu.Dispatch(s, shop.Inc{By: 5}))
		time.Sleep(time.Hour)
		second := time.Now()
		require.NoError(t, mvu.Dispatch(s, shop.Inc{By: 70}))

		e := all(rec.Log(), devtools.Query{})[1]
		assert.Equal(t, 70*time.Nanosecond, e.Duration)
		assert.True(t, second.Equal(e.Time))
		assert.Equal(t, []uint64{2}, ids(rec.Log(), devtools.Query{MinDuration: 6}))
		assert.Equal(t, []uint64{2}, ids(rec.Log(), devtools.Query{Since: second}))
		assert.Equal(t, []uint64{1}, ids(rec.Log(), devtools.Query{Until: second}))
	})
}

func TestAFailedCommitRejectsEveryStepAndHidesTheSecretsOfAll(t *testing.T) {
	a := newApp(t, devtools.NewRecorder())
	err := mvu.DispatchAll(t.Context(), mvu.To(a.visits, shop.Inc{By: 1}), mvu.To(a.cart, shop.Login{Token: token, PIN: -1}))
	require.ErrorContains(t, err, token)

	entries := all(a.log, devtools.Query{})
	require.Len(t, entries, 2)
	assert.Equal(t, "bad token [secret]", entries[1].Error)
	for _, e := range entries {
		assert.NotEmpty(t, e.Error)
		assert.NotContains(t, fmt.Sprintf("%+v %#v %s", e, e, e.Payload()), token)
	}
	assert.Zero(t, stateAt[shop.Counter](t, a.log, devtools.Latest, "visits").N)
}

// flaky is a journal whose first writes fail.
type flaky struct {
	mvu.MiddlewareFunc
	errs []error
}

func (*flaky) Prepare([]*mvu.Call) (any, error) { return true, nil }

func (j *flaky) Write([]any) (err error) {
	if len(j.errs) > 0 {
		err, j.errs = j.errs[0], j.errs[1:]
	}
	return err
}

func TestFailedWritesConflictsAndReplicatedCommands(t *testing.T) {
	rec := devtools.NewRecorder()
	p := newProvider(t, rec, &flaky{func(next mvu.Handler) mvu.Handler { return next }, []error{errors.New("disk full"), mvu.ErrConflict}})
	s := newCounter(t, p, "n")
	require.Error(t, mvu.Dispatch(s, shop.Inc{By: 1}))
	require.NoError(t, mvu.Dispatch(s, shop.Inc{By: 10}))
	require.NoError(t, peer.Commit(p, 50, mvu.To(s, shop.Inc{By: 100}).At(50, 0)))

	entries := all(rec.Log(), devtools.Query{})
	require.Len(t, entries, 3, "a conflict is not an outcome")
	assert.Contains(t, entries[0].Error, "disk full")
	assert.True(t, entries[2].Replicated)
	assert.Equal(t, 10, stateAt[shop.Counter](t, rec.Log(), 49, "n").N)
	assert.Equal(t, 110, stateAt[shop.Counter](t, rec.Log(), 50, "n").N)
}

func TestMiddlewareThatPanicsOrRetries(t *testing.T) {
	rec := devtools.NewRecorder()
	twice := mvu.MiddlewareFunc(func(next mvu.Handler) mvu.Handler {
		return func(c *mvu.Call) error { _ = next(c); return next(c) }
	})
	touchy := mvu.MiddlewareFunc(func(next mvu.Handler) mvu.Handler {
		return func(c *mvu.Call) error {
			if c.Command().(shop.Inc).By < 0 {
				panic("negative")
			}
			return next(c)
		}
	})
	s := newCounter(t, newProvider(t, twice, rec, touchy), "n")
	require.Error(t, mvu.Dispatch(s, shop.Inc{By: -1}))
	require.NoError(t, mvu.Dispatch(s, shop.Inc{By: 1}))
	entries := all(rec.Log(), devtools.Query{})
	require.Len(t, entries, 2)
	assert.Contains(t, entries[0].Error, "negative")
}

func TestMisuseIsReportedByNewStore(t *testing.T) {
	shared := devtools.NewRecorder()
	newProvider(t, shared)
	for want, rec := range map[string]*devtools.Recorder{
		"one for each provider": shared,
		"0 entries":             devtools.NewRecorder(devtools.MaxEntries(0)),
		"-1 bytes":              devtools.NewRecorder(devtools.MaxBytes(-1), nil),
	} {
		_, err := mvu.NewStore(newProvider(t, rec), "n", 0)
		assert.ErrorContains(t, err, want)
	}
}

func TestReadingWhileManyDispatch(t *testing.T) {
	rec := devtools.NewRecorder(devtools.MaxEntries(200))
	p, log := newProvider(t, rec), rec.Log()
	s := newCounter(t, p, "n")
	var wg sync.WaitGroup
	for range 4 {
		wg.Go(func() {
			for range 1500 {
				assert.NoError(t, mvu.Dispatch(s, shop.Inc{By: 1}))
			}
		})
	}
	wg.Go(func() {
		for range 100 {
			assert.NoError(t, newCounter(t, p, "brief").Close())
		}
	})
	for seq := uint64(0); seq < 6000; {
		seq = log.Status().NewestSeq
		if states, err := log.StateAt(t.Context(), seq, "n"); !errors.Is(err, devtools.ErrNotKept) {
			require.NoError(t, err)
			require.JSONEq(t, fmt.Sprintf(`{"N":%d}`, seq), string(states[0].JSON))
		}
		file := imported(t, log)
		require.EqualValues(t, file.Status().NewestSeq, stateAt[shop.Counter](t, file, devtools.Latest, "n").N)
	}
	wg.Wait()
}
