package persist_test

import (
	"fmt"
	"sync"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/mvu"
)

func TestAFailedWriteChangesNothingAndTheNextWorks(t *testing.T) {
	a := start(t)
	c := a.counter("c")
	send(t, c, Add{By: 1})
	a.db.failEvery("Append")
	assert.ErrorIs(t, mvu.Dispatch(c, Add{By: 10}), errDisk)
	assert.Equal(t, Counter{1}, c.State())
	a.db.fail(nil)
	send(t, c, Add{By: 100})
	a.eitherWay(func(next *app) { assert.Equal(t, Counter{101}, next.counter("c").State()) })
}

func TestConcurrentCommitsShareOneAppend(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		a := start(t)
		from, to := a.counter("from"), a.counter("to")
		appends, release := 0, make(chan struct{})
		a.db.fail(func(_ string, proceed func() error) error {
			appends++
			<-release
			return proceed()
		})
		var all sync.WaitGroup
		for range 10 {
			all.Go(func() {
				assert.NoError(t, mvu.DispatchAll(t.Context(), mvu.To(from, Add{By: -1}), mvu.To(to, Add{By: 1})))
			})
			synctest.Wait()
		}
		close(release)
		all.Wait()
		assert.Equal(t, 2, appends)

		var got []string
		for _, r := range a.stored().Log[:4] {
			got = append(got, fmt.Sprintf("%d %s after %d, until %d", r.Seq, r.Store, r.Prev, r.Commit))
		}
		assert.Equal(t, []string{"1 from after 0, until 2", "2 to after 0, until 2", "3 from after 1, until 4", "4 to after 2, until 4"}, got)
	})
}

func TestAWriteOfUnknownOutcomeTurnsUpOnce(t *testing.T) {
	for name, reopen := range map[string]bool{"in an open store": false, "in a store that is opened again": true} {
		t.Run(name, func(t *testing.T) {
			a := start(t)
			c, d := a.counter("c"), a.counter("d")
			a.db.fail(func(_ string, proceed func() error) error {
				require.NoError(t, proceed())
				return mvu.ErrUnknownOutcome
			})
			assert.ErrorIs(t, mvu.DispatchAll(t.Context(), mvu.To(c, Add{By: 1}), mvu.To(d, Add{By: 1})), mvu.ErrUnknownOutcome)
			assert.Equal(t, Counter{0}, c.State())
			a.db.fail(nil)

			if reopen {
				require.NoError(t, d.Close())
				d = a.counter("d")
			}
			send(t, c, Add{By: 10})
			assert.Equal(t, []Counter{{11}, {1}}, []Counter{c.State(), d.State()})
			a.eitherWay(func(next *app) {
				assert.Equal(t, []Counter{{11}, {1}}, []Counter{next.counter("c").State(), next.counter("d").State()})
			})
		})
	}
}

func TestAWriteOfUnknownOutcomeToAStoreThatThenClosesHoldsUpNoOther(t *testing.T) {
	a := start(t)
	c, d := a.counter("c"), a.counter("d")
	a.db.fail(func(_ string, proceed func() error) error {
		require.NoError(t, proceed())
		return mvu.ErrUnknownOutcome
	})
	assert.ErrorIs(t, mvu.Dispatch(d, Add{By: 1}), mvu.ErrUnknownOutcome)
	a.db.fail(nil)
	require.NoError(t, d.Close())

	send(t, c, Add{By: 10})
	assert.Equal(t, []Counter{{10}, {1}}, []Counter{a.crash().counter("c").State(), a.counter("d").State()})
}

func TestConflictsEndInAnError(t *testing.T) {
	a := start(t)
	c := a.counter("c")
	a.db.fail(func(call string, proceed func() error) error {
		if call == "Append" {
			return mvu.ErrConflict
		}
		return proceed()
	})
	assert.ErrorContains(t, mvu.Dispatch(c, Add{By: 1}), "overtaken by other writers 100 times")
}

func TestAStoreThatOpensAgainDoesNotShowItsHalfOfAWriteOfUnknownOutcome(t *testing.T) {
	a := start(t)
	c, d := a.counter("c"), a.counter("d")
	a.db.fail(func(_ string, proceed func() error) error {
		require.NoError(t, proceed())
		return mvu.ErrUnknownOutcome
	})
	require.ErrorIs(t, mvu.DispatchAll(t.Context(), mvu.To(c, Add{By: -1}), mvu.To(d, Add{By: 1})), mvu.ErrUnknownOutcome)
	a.db.fail(nil)

	require.NoError(t, d.Close())
	d = a.counter("d")
	assert.Equal(t, []Counter{{0}, {0}}, []Counter{c.State(), d.State()})
	send(t, d, Add{By: 10})
	assert.Equal(t, []Counter{{-1}, {11}}, []Counter{c.State(), d.State()})
}
