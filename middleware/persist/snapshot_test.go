package persist_test

import (
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/middleware/persist"
	"github.com/pawl/pawl/mvu"
)

func (a *app) snapshotSeqs(store string) (seqs []uint64) {
	for _, s := range a.stored().Saved[store] {
		seqs = append(seqs, s.Seq)
	}
	return seqs
}

// addSlowly lets each snapshot finish before the next command. It needs a bubble.
func addSlowly(t *testing.T, c *mvu.Store[Counter], times int) {
	for range times {
		send(t, c, Add{By: 1})
		synctest.Wait()
	}
}

func TestASlowSnapshotDoesNotHoldUpDispatch(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		a := start(t, persist.SnapshotEvery(3))
		c := a.counter("c")
		release := make(chan struct{})
		a.db.fail(func(call string, proceed func() error) error {
			if call == "Save" {
				<-release
			}
			return proceed()
		})
		addSlowly(t, c, 5)
		assert.Equal(t, []uint64{0}, a.snapshotSeqs("c"))
		close(release)
		synctest.Wait()
		assert.Equal(t, []uint64{0, 3}, a.snapshotSeqs("c"))
		assert.Equal(t, Counter{5}, a.crash().counter("c").State())
	})
}

func TestAFailedSnapshotIsReportedAndLosesNothing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		a := start(t, persist.SnapshotEvery(2), persist.KeepHistory(0, 0))
		c := a.counter("c")
		a.db.failEvery("Save")
		addSlowly(t, c, 3)
		reported := a.takeReported()
		require.Len(t, reported, 1)
		assert.ErrorIs(t, reported[0], errDisk)
		assert.Equal(t, Counter{3}, a.crash().counter("c").State())

		a.db.fail(nil)
		addSlowly(t, c, 1)
		assert.Equal(t, []uint64{4}, a.snapshotSeqs("c"))
	})
}

func TestALargeStateIsSavedLessOften(t *testing.T) {
	type doc struct{ Text string }
	type touch struct{ mvu.Cmd[doc] }
	synctest.Test(t, func(t *testing.T) {
		a := start(t)
		reducer := mvu.On(func(d doc, _ touch) doc { return d })
		small, large := open(a, "small", doc{}, reducer), open(a, "large", doc{strings.Repeat("x", 1<<20)}, reducer)
		for range 1000 {
			send(t, small, touch{})
			send(t, large, touch{})
		}
		synctest.Wait()
		assert.Equal(t, []uint64{0, 1999}, a.snapshotSeqs("small"))
		assert.Equal(t, []uint64{0}, a.snapshotSeqs("large"))
	})
}

func TestSnapshotOnlyIsDebounced(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		a := start(t)
		c := a.counter("c", persist.SnapshotOnly[Counter](), persist.Debounce[Counter](time.Second))
		savedAfter := func(d time.Duration) int64 {
			time.Sleep(d)
			synctest.Wait()
			return a.crash().counter("c").State().N
		}
		send(t, c, Add{By: 1})
		assert.EqualValues(t, 0, savedAfter(900*time.Millisecond))
		send(t, c, Add{By: 1})
		assert.EqualValues(t, 2, savedAfter(100*time.Millisecond), "a further change does not put the save off")

		send(t, c, Add{By: 1})
		require.NoError(t, a.journal.Flush(t.Context()))
		assert.EqualValues(t, 3, savedAfter(0))

		a.db.failEvery("Save")
		send(t, c, Add{By: 1})
		assert.ErrorIs(t, a.journal.Flush(t.Context()), errDisk)
		assert.EqualValues(t, 3, savedAfter(time.Second))
		assert.Len(t, a.takeReported(), 1)
		a.db.fail(nil)
		assert.EqualValues(t, 4, savedAfter(5*time.Second), "it is tried again unasked")

		send(t, c, Add{By: 1})
		require.NoError(t, a.Close())
		assert.EqualValues(t, 5, savedAfter(0))
	})
}
