package devtools_test

import (
	"errors"
	"math"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/devtools"
	"github.com/pawl/pawl/mvu"
)

type board struct {
	Polls int
	Rows  []row
	index map[int]string
}

type row struct {
	Name string
	N    int
}

type poll struct {
	mvu.Cmd[board]
	Rows []row // if set, it replaces the board's
	Copy bool
	Fail bool
}

func reducePoll(s board, c poll) (board, error) {
	switch s.Polls++; {
	case c.Fail:
		return s, errors.New("no")
	case c.Rows != nil:
		s.Rows = c.Rows
	case c.Copy:
		s.Rows = slices.Clone(s.Rows)
	}
	return s, nil
}

func heap() int64 {
	runtime.GC()
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

func TestMemoryStaysUnderTheCap(t *testing.T) {
	const limit, rows = 8 << 20, 10_000
	const oneState = rows * 24
	for name, c := range map[string]struct {
		commands, atLeast int
		send              func(s *mvu.Store[board], i int) error
	}{
		"a poller sends a million commands to a large state": {1_000_000, 20_000, func(s *mvu.Store[board], i int) error {
			return mvu.Dispatch(s, poll{Copy: i%1000 == 0})
		}},
		"large commands": {300, 5, func(s *mvu.Store[board], _ int) error {
			return mvu.Dispatch(s, poll{Rows: make([]row, rows)})
		}},
		"large rejected commands": {300, 5, func(s *mvu.Store[board], _ int) error {
			_ = mvu.Dispatch(s, poll{Rows: make([]row, rows), Fail: true})
			return mvu.Dispatch(s, poll{})
		}},
		"Sets that share the state": {3000, 3000, func(s *mvu.Store[board], _ int) error {
			return mvu.Set(s, "count", func(s board) board { s.Polls++; return s })
		}},
		"Sets that replace a hidden map": {300, 5, func(s *mvu.Store[board], _ int) error {
			return mvu.Set(s, "index", func(s board) board {
				s.Polls, s.index = s.Polls+1, map[int]string{}
				for i := range 100 {
					s.index[i] = strings.Repeat("x", 2000)
				}
				return s
			})
		}},
	} {
		t.Run(name, func(t *testing.T) {
			rec := devtools.NewRecorder(devtools.MaxBytes(limit), devtools.MaxEntries(math.MaxInt))
			s, err := mvu.NewStore(newProvider(t, rec), "board", board{Rows: make([]row, rows)}, mvu.Try(reducePoll))
			require.NoError(t, err)
			before := heap()
			for i := range c.commands {
				if err := c.send(s, i); err != nil {
					require.NoError(t, err)
				}
				if (i+1)%(c.commands/4) == 0 {
					require.Less(t, heap()-before, int64(limit+3*oneState), "the live state, and two before it")
				}
			}
			status := rec.Log().Status()
			assert.LessOrEqual(t, status.Bytes, int64(limit))
			assert.GreaterOrEqual(t, rec.Log().Count(devtools.Query{}), c.atLeast)
			for _, seq := range []uint64{status.OldestSeq, (status.OldestSeq + status.NewestSeq) / 2, status.NewestSeq} {
				assert.EqualValues(t, seq, stateAt[board](t, rec.Log(), seq, "board").Polls)
			}
		})
	}
}

func TestClosedStoresCountTowardsTheCap(t *testing.T) {
	const limit = 2 << 20
	rec := devtools.NewRecorder(devtools.MaxBytes(limit))
	p, before := newProvider(t, rec), heap()
	for i := range 5000 {
		s, err := mvu.NewStore(p, strconv.Itoa(i), board{Rows: make([]row, 200)}, mvu.Try(reducePoll))
		require.NoError(t, err)
		require.NoError(t, s.Close())
	}
	assert.Less(t, heap()-before, int64(limit))
	assert.NotEmpty(t, rec.Log().Stores())
}

func TestACommandOverTheCapIsDroppedAndRecordingGoesOn(t *testing.T) {
	rec := devtools.NewRecorder(devtools.MaxBytes(100_000))
	s, err := mvu.NewStore(newProvider(t, rec), "board", board{}, mvu.Try(reducePoll))
	require.NoError(t, err)
	require.NoError(t, mvu.Dispatch(s, poll{Rows: make([]row, 10_000)}))
	assert.Empty(t, ids(rec.Log(), devtools.Query{}))
	assert.Equal(t, 1, stateAt[board](t, imported(t, rec.Log()), devtools.Latest, "board").Polls)
	require.NoError(t, mvu.Dispatch(s, poll{}))
	assert.Equal(t, []uint64{2}, ids(rec.Log(), devtools.Query{}))
}
