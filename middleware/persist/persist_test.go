package persist_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/middleware/persist"
	"github.com/pawl/pawl/middleware/persist/memory"
	"github.com/pawl/pawl/middleware/persist/sqlite"
	"github.com/pawl/pawl/middleware/persist/storage"
	"github.com/pawl/pawl/mvu"
)

func TestDeleteRemovesOneClosedStore(t *testing.T) {
	a := start(t)
	doomed, kept := a.counter("doomed"), a.counter("kept")
	send(t, kept, Add{By: 1})
	send(t, doomed, Add{By: 2})

	assert.ErrorIs(t, a.journal.Delete(t.Context(), "doomed"), storage.ErrInUse)
	require.NoError(t, doomed.Close())
	require.NoError(t, a.journal.Delete(t.Context(), "doomed"))
	require.NoError(t, a.journal.Delete(t.Context(), "never there"))
	send(t, a.counter("doomed"), Add{By: 5})

	a.eitherWay(func(next *app) {
		assert.Equal(t, Counter{5}, next.counter("doomed").State())
		assert.Equal(t, Counter{1}, next.counter("kept").State())
	})
}

func TestCleanCloseLeavesNothingToReplay(t *testing.T) {
	a := start(t)
	send(t, a.counter("c"), Add{By: 1}, Add{By: 2})
	changed := mvu.On(func(s Counter, c Add) Counter { s.N += 100 * c.By; return s })
	assert.Equal(t, Counter{3}, open(a.restart(), "c", Counter{}, changed).State())
}

func TestCloseClosesTheBackend(t *testing.T) {
	a := start(t)
	require.NoError(t, a.Close())
	assert.ErrorContains(t, a.db.Advance(t.Context(), 1), "is closed")
}

func TestMistakesAreReportedByNewStore(t *testing.T) {
	var unopened *sqlite.DB
	for want, j := range map[string]*persist.Journal{
		"the back end is nil":       persist.New(nil),
		"check the error":           persist.New(unopened),
		"use 32 random bytes":       persist.New(memory.New(), persist.Encrypt([]byte("password"))),
		"the key is 0 bytes long":   persist.New(memory.New(), persist.Encrypt(nil)),
		"SnapshotEvery(0)":          persist.New(memory.New(), persist.SnapshotEvery(0)),
		"KeepHistory(-1, 0)":        persist.New(memory.New(), persist.KeepHistory(-1, 0)),
		"needs a codec with a name": persist.New(memory.New(), persist.UseCodec(nil)),
	} {
		p := mvu.NewProvider(mvu.Use(j))
		_, err := mvu.NewStore(p, "c", Counter{})
		assert.ErrorContains(t, err, want)
		assert.NoError(t, p.Close())
	}

	same := func(c Counter) (Counter, error) { return c, nil }
	for want, opts := range map[string][]mvu.StoreOption[Counter]{
		"Debounce(-1s)":       {persist.Debounce[Counter](-time.Second)},
		"Expire(0s)":          {persist.Expire[Counter](0)},
		"AfterRestore was":    {persist.AfterRestore[Counter](nil)},
		"SnapshotPart was":    {persist.SnapshotPart[Counter, int](nil, nil)},
		"pass it to mvu.Use":  {persist.In[Counter](persist.New(memory.New()))},
		"versions from 1":     {persist.Migrate[Counter](0, same)},
		"is given twice":      {persist.Migrate[Counter](1, same), persist.Migrate[Counter](1, same)},
		`Alias("Old", "Ad")`:  {persist.Alias[Counter]("Old", "Ad"), mvu.On(add)},
		"two aliases for Old": {persist.Alias[Counter]("Old", "Add"), persist.Alias[Counter]("Old", "Add")},
	} {
		assert.ErrorContains(t, refusal(start(t), "c", Counter{}, opts...), want)
	}
}

func TestAJournalServesOneProvider(t *testing.T) {
	a := start(t)
	send(t, a.counter("c"), Add{By: 1})
	_, err := mvu.NewStore(mvu.NewProvider(mvu.Use(a.journal)), "d", Counter{})
	assert.ErrorContains(t, err, "call persist.New for each")
}
