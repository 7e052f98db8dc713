package devtools_test

import (
	"errors"
	"io"
	"path/filepath"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/devtools"
	"github.com/pawl/pawl/devtools/testdata/shop"
	"github.com/pawl/pawl/middleware/persist"
	"github.com/pawl/pawl/middleware/persist/journal"
	"github.com/pawl/pawl/middleware/persist/sqlite"
	"github.com/pawl/pawl/mvu"
)

func TestReplayAgreesAndRunsNoEffect(t *testing.T) {
	a := newApp(t, devtools.NewRecorder()).tour()
	require.NoError(t, a.p.Close())
	effects := shop.Effects.Load()
	bothWays(t, a.log, func(t *testing.T, log *devtools.Log) {
		synctest.Test(t, func(t *testing.T) {
			report, err := devtools.Replay(t.Context(), log, shop.Open)
			require.NoError(t, err)
			assert.Equal(t, devtools.Report{Replayed: 10, Compared: 10}, report)
			synctest.Wait()
			assert.Equal(t, effects, shop.Effects.Load())
		})
	})
}

func TestReplayFindsTheFirstDivergence(t *testing.T) {
	for _, limit := range []int{100, 9} { // the shorter log starts from a recorded state
		log := imported(t, newApp(t, devtools.NewRecorder(devtools.MaxEntries(limit))).tour().log)
		report, err := devtools.Replay(t.Context(), log, shop.OpenWithBug)
		require.NoError(t, err)
		require.NotNil(t, report.Divergence)
		assert.Equal(t, "seq 4, \"Add\" on store \"cart\", has another result (recorded -> now):\n  Items[0].N: 2 -> 3", report.Divergence.String())
	}
}

func TestReplayAJournal(t *testing.T) {
	path := filepath.Join(t.TempDir(), "app.db")
	db, err := sqlite.Open(path)
	require.NoError(t, err)
	a := newApp(t, devtools.NewRecorder(), persist.New(db)).tour()
	a.send(shop.Add{SKU: "jam"})
	require.NoError(t, a.p.Close())
	source, err := sqlite.OpenReader(path)
	require.NoError(t, err)
	r, err := journal.NewReader(source, journal.Options{})
	require.NoError(t, err)
	log := openJournal(t, r)
	require.NoError(t, source.Close())

	report, err := devtools.Replay(t.Context(), log, shop.Open)
	require.NoError(t, err)
	assert.Equal(t, devtools.Report{Replayed: 11, Compared: 1}, report)

	report, err = devtools.Replay(t.Context(), log, shop.OpenWithBug)
	require.NoError(t, err)
	require.NotNil(t, report.Divergence)
	assert.Contains(t, report.Divergence.String(), "seq 12, \"Add\" on store \"cart\", or a command before it from seq 1 on")
	assert.Equal(t, []string{"Items[0].N: 2 -> 3"}, lines(report.Divergence.Changes))
}

type meter struct{ total int }

type tick struct {
	mvu.Cmd[meter]
	By int
}

func openMeter(reduce func(meter, tick) (meter, error)) func(*mvu.Provider) error {
	return func(p *mvu.Provider) error {
		_, err := mvu.NewStore(p, "meter", meter{}, mvu.Try(reduce))
		return err
	}
}

func TestReplayOfChangedOutcomes(t *testing.T) {
	upTo := func(limit int) func(*mvu.Provider) error {
		return openMeter(func(s meter, c tick) (meter, error) {
			if c.By > limit {
				return s, errors.New("too much")
			}
			return meter{s.total + c.By}, nil
		})
	}
	rec := devtools.NewRecorder()
	p := newProvider(t, rec)
	require.NoError(t, upTo(5)(p))
	newCounter(t, p, "other")
	for _, by := range []string{"1", "5", "9"} {
		_ = rec.Dispatch(t.Context(), "meter", "tick", []byte(`{"By":`+by+`}`))
	}
	replay := func(open func(*mvu.Provider) error) devtools.Report {
		report, err := devtools.Replay(t.Context(), rec.Log(), open)
		require.NoError(t, err)
		return report
	}
	assert.Equal(t, devtools.Report{Replayed: 2, Compared: 2, Omitted: []string{`store "other": it was not opened`}}, replay(upTo(5)))
	assert.Contains(t, replay(upTo(2)).Divergence.String(), "seq 2, \"tick\" on store \"meter\", was committed, but is now rejected: too much")
	assert.Len(t, replay(upTo(9)).NowAccepted, 1)
	forgetful := replay(openMeter(func(_ meter, c tick) (meter, error) { return meter{c.By}, nil }))
	assert.Equal(t, []string{"total: 6 -> 5"}, lines(forgetful.Divergence.Changes), "unexported fields are compared")

	_, err := devtools.Replay(t.Context(), rec.Log(), shop.Open)
	assert.ErrorIs(t, err, mvu.ErrNotFound)
	_, err = devtools.Replay(t.Context(), rec.Log(), func(*mvu.Provider) error { return io.EOF })
	assert.ErrorIs(t, err, io.EOF)
}
