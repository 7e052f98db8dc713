package persist_test

import (
	"strings"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/middleware/persist"
	"github.com/pawl/pawl/middleware/persist/journal"
	"github.com/pawl/pawl/middleware/persist/storage"
	"github.com/pawl/pawl/mvu"
)

func TestHistoryIsKeptAndBounded(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		a := start(t, persist.SnapshotEvery(2), persist.KeepHistory(80, 1<<20))
		c := a.counter("c")
		addSlowly(t, c, 80)
		for range 100 {
			addSlowly(t, c, 3)
			log, seqs := a.stored().Log, a.snapshotSeqs("c")
			assert.InDelta(t, 86, len(log), 6)
			assert.LessOrEqual(t, len(seqs), 11)
			assert.Equal(t, seqs[0], log[0].Prev, "history starts at a snapshot")
		}
	})
}

func TestHistoryIsBoundedInBytes(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		a := start(t, persist.SnapshotEvery(1), persist.KeepHistory(1000, 5000))
		s := open(a, "s", "")
		for range 50 {
			require.NoError(t, mvu.Set(s, "write", func(string) string { return strings.Repeat("x", 998) }))
			synctest.Wait()
		}
		assert.Len(t, a.stored().Log, 5)
	})
}

func TestShortRunsKeepTheirCommandsButNotASnapshotEach(t *testing.T) {
	a := start(t)
	for range 30 {
		send(t, a.counter("c"), Add{By: 1})
		a = a.restart()
	}
	assert.Len(t, a.stored().Log, 30)
	assert.Equal(t, []uint64{0, 29, 30}, a.snapshotSeqs("c"))
}

func TestCompactionSparesAStoreThatIsNotOpen(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		a := start(t)
		send(t, a.counter("idle"), Add{By: 1}, Add{By: 2})
		a = a.crash(persist.SnapshotEvery(2), persist.KeepHistory(0, 0))
		addSlowly(t, a.counter("busy"), 20)
		a = a.restart()
		assert.Len(t, a.stored().Log, 2, "those of the idle store")
		assert.Equal(t, Counter{3}, a.counter("idle").State())
	})
}

func TestTheSnapshotAfterAGapInASalvagedHistoryStays(t *testing.T) {
	a := start(t)
	c := a.counter("c")
	send(t, c, Add{By: 1}, Add{By: 1})
	require.NoError(t, c.Close())
	a = startOn(t, a.altered(func(e storage.Entry) bool { return e.Record == nil || e.Record.Seq != 2 }))
	for range 4 {
		c = a.counter("c")
		send(t, c, Add{By: 1})
		require.NoError(t, c.Close())
	}
	assert.Equal(t, []uint64{0, 2, 5, 6}, a.snapshotSeqs("c"))
	r, err := journal.NewReader(a.db, journal.Options{})
	require.NoError(t, err)
	_, err = r.Verify(t.Context())
	assert.NoError(t, err)
}
