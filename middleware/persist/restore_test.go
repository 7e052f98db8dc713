package persist_test

import (
	"context"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/middleware/persist"
	"github.com/pawl/pawl/middleware/persist/storage"
	"github.com/pawl/pawl/mvu"
)

func TestTheFirstCommandBuildsOnTheRestoredState(t *testing.T) {
	a := start(t)
	send(t, a.counter("c"), Add{By: 10})
	a.eitherWay(func(next *app) {
		c := next.counter("c")
		send(t, c, Add{By: 1})
		assert.Equal(t, Counter{11}, c.State())
	})
}

func TestAnotherInitialValueDoesNotChangeWhatIsStored(t *testing.T) {
	a := start(t)
	send(t, open(a, "used", Counter{100}, mvu.On(add)), Add{By: 1})
	open(a, "idle", Counter{7})
	a.eitherWay(func(next *app) {
		assert.Equal(t, Counter{101}, open(next, "used", Counter{5000}, mvu.On(add)).State())
		assert.Equal(t, Counter{7}, open(next, "idle", Counter{5000}).State())
	})
}

func TestSetIsRestoredWithoutItsFunction(t *testing.T) {
	a := start(t)
	c := a.counter("c")
	send(t, c, Add{By: 4})
	require.NoError(t, mvu.Set(c, "double", func(s Counter) Counter { return Counter{2 * s.N} }))
	send(t, c, Add{By: 1<<53 - 7})
	a.eitherWay(func(next *app) { assert.Equal(t, Counter{9007199254740993}, next.counter("c").State()) })
}

func TestSeqRisesAcrossRunsWhicheverStoresAreOpened(t *testing.T) {
	seqAfterOneMore := func(s *mvu.Store[Counter]) uint64 {
		send(t, s, Add{})
		_, seq := s.Handle().State()
		return seq
	}
	a := start(t)
	send(t, a.counter("early"), Add{})
	send(t, a.counter("late"), Add{}, Add{})
	send(t, a.counter("unsaved", persist.Skip[Counter]()), Add{}, Add{})

	early := a.crash().counter("early")
	_, restoredAt := early.Handle().State()
	assert.EqualValues(t, 1, restoredAt)
	assert.EqualValues(t, 4, seqAfterOneMore(early))
	assert.EqualValues(t, 4, seqAfterOneMore(a.crash().counter("other", persist.Skip[Counter]())))
	assert.EqualValues(t, 6, seqAfterOneMore(a.restart().counter("new")))
}

func TestAStoreClosesAndOpensAgainInOneRun(t *testing.T) {
	a := start(t)
	other := a.counter("other")
	for want := range int64(3) {
		c := a.counter("c")
		assert.Equal(t, Counter{want}, c.State())
		send(t, c, Add{By: 1})
		send(t, other, Add{By: 1})
		if want == 1 { // the snapshot at Close fails, so the next opening replays
			a.db.failEvery("Save")
			assert.ErrorIs(t, c.Close(), errDisk)
			a.db.fail(nil)
		}
		require.NoError(t, c.Close())
	}
	a.eitherWay(func(next *app) { assert.Equal(t, Counter{3}, next.counter("c").State()) })
}

func TestReplayRunsNoEffects(t *testing.T) {
	runs := 0
	withEffect := mvu.Update(func(s Counter, c Add) (Counter, mvu.Effect[Counter], error) {
		if c.By == 1 {
			return add(s, c), nil, nil
		}
		return add(s, c), mvu.Run("more", func(_ context.Context, send mvu.Send[Counter]) error {
			runs++
			return send(Add{By: 1})
		}), nil
	})
	a := start(t)
	send(t, open(a, "c", Counter{}, withEffect), Add{By: 10})
	require.NoError(t, a.Idle(t.Context()))
	assert.EqualValues(t, 1, a.stored().Log[1].Cause)

	next := a.crash()
	assert.Equal(t, Counter{11}, open(next, "c", Counter{}, withEffect).State())
	require.NoError(t, next.Idle(t.Context()))
	assert.Equal(t, 1, runs)
}

func TestTimeTravelNeverReachesTheJournal(t *testing.T) {
	a := start(t)
	c := a.counter("c")
	past := a.Snapshot()
	send(t, c, Add{By: 1})
	require.NoError(t, a.Travel(past))
	send(t, c, Add{By: 2})
	a.eitherWay(func(next *app) { assert.Equal(t, Counter{3}, next.counter("c").State()) })
}

func TestDamageIsNeverTakenForAFirstRun(t *testing.T) {
	a := start(t)
	send(t, a.counter("c"), Add{By: 1}, Add{By: 2}, Add{By: 3})
	for want, change := range map[string]func(storage.Entry) bool{
		"the snapshot at seq 0: it is damaged": func(e storage.Entry) bool {
			if e.Snapshot != nil {
				e.Snapshot.Data = []byte(`{"N":9}`)
			}
			return true
		},
		`command "Add" at seq 2: it is damaged`: func(e storage.Entry) bool {
			if e.Record != nil && e.Record.Seq == 2 {
				e.Record.Data = []byte(`{"By":9}`)
			}
			return true
		},
		"at seq 3: what it follows, at seq 2, is missing": func(e storage.Entry) bool { return e.Record == nil || e.Record.Seq != 2 },
		"at seq 1: what it follows, at seq 0, is missing": func(e storage.Entry) bool { return e.Snapshot == nil },
	} {
		err := refusal(startOn(t, a.altered(change)), "c", Counter{}, mvu.On(add))
		assert.ErrorIs(t, err, storage.ErrDamaged)
		assert.ErrorContains(t, err, want)
	}

	next := a.crash()
	next.db.failEvery("View")
	assert.ErrorIs(t, refusal(next, "c", Counter{}, mvu.On(add)), errDisk)
	next.db.fail(nil)
	assert.Equal(t, Counter{6}, next.counter("c").State())
}

func TestANewFieldStartsAtItsInitialValue(t *testing.T) {
	type limits struct{ Max int }
	type grown struct {
		N        int64
		Step     int64
		Limits   limits
		Optional int `json:",omitempty"`
	}
	type advance struct{ mvu.Cmd[grown] }
	reducer := mvu.On(func(s grown, _ advance) grown { s.N += s.Step; return s })

	a := start(t)
	a.counter("c")
	a = a.restart()
	s := open(a, "c", grown{N: 50, Step: 2, Limits: limits{9}, Optional: 1}, reducer)
	send(t, s, advance{})
	a.eitherWay(func(next *app) {
		assert.Equal(t, grown{N: 2, Step: 2, Limits: limits{9}}, open(next, "c", grown{Step: 1000}, reducer).State())
	})
}

func TestCommandsOfPartsAreReplayed(t *testing.T) {
	type board struct {
		Total  Counter
		Scores map[string]Counter
	}
	total := mvu.Field("total", func(b *board) *Counter { return &b.Total }, mvu.On(add))
	scores := mvu.Each("scores", func(b *board) *map[string]Counter { return &b.Scores }, mvu.On(add))
	a := start(t)
	send(t, open(a, "b", board{Scores: map[string]Counter{"ann": {}}}, total, scores), total.Cmd(Add{By: 1}), scores.Cmd("ann", Add{By: 2}))
	a.eitherWay(func(next *app) {
		assert.Equal(t, board{Counter{1}, map[string]Counter{"ann": {2}}}, open(next, "b", board{}, total, scores).State())
	})
}
