package persist_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/middleware/persist"
	"github.com/pawl/pawl/middleware/persist/storage"
	"github.com/pawl/pawl/mvu"
)

func TestAStoreOpensNoFurtherOnThanThoseItSharesCommitsWith(t *testing.T) {
	h := newHub(t)
	a, b := h.join(), h.join()
	from, to, lagging := a.counter("from"), a.counter("to"), b.counter("from")
	send(t, to, Add{By: 100})
	require.NoError(t, mvu.DispatchAll(t.Context(), mvu.To(to, Add{By: 1}), mvu.To(from, Add{By: -1})))
	require.NoError(t, to.Close()) // so its newest snapshot is too new

	opened := b.counter("to")
	assert.Equal(t, []Counter{{0}, {100}}, []Counter{lagging.State(), opened.State()})
	b.catchUp()
	assert.Equal(t, []Counter{{-1}, {101}}, []Counter{lagging.State(), opened.State()})
}

func TestAMigrationThatIsOvertakenStartsAgain(t *testing.T) {
	h := newHub(t)
	old, first, second := h.join(), h.join(), h.join()
	c := old.counter("c")
	send(t, c, Add{By: 1})
	v1 := []mvu.StoreOption[Counter]{
		persist.SameCommands[Counter](1),
		persist.Migrate[Counter](1, func(s Counter) (Counter, error) { return Counter{s.N + 100}, nil }),
	}
	overtakers := []func(){func() { send(t, c, Add{By: 1}) }, func() { second.counter("c", v1...) }}
	first.beforeAppend = func() error {
		overtakers[0]()
		overtakers = overtakers[1:]
		return nil
	}
	assert.Equal(t, Counter{102}, first.counter("c", v1...).State())
	assert.Empty(t, overtakers)
	assert.Len(t, h.log, 3, "two commands, and one migration")
}

func TestALaggingNodeDoesNotReviveADeletedStore(t *testing.T) {
	for name, opensInThePast := range map[string]bool{"at the latest": false, "in the past": true} {
		t.Run(name, func(t *testing.T) {
			h := newHub(t)
			a, b := h.join(), h.join()
			stock, cart := a.counter("stock"), a.counter("cart")
			b.counter("stock")
			send(t, cart, Add{By: 100})
			require.NoError(t, cart.Close())
			require.NoError(t, a.journal.Delete(t.Context(), "cart"))
			var want Counter
			if cart = a.counter("cart"); opensInThePast {
				require.NoError(t, mvu.DispatchAll(t.Context(), mvu.To(stock, Add{By: -1}), mvu.To(cart, Add{By: 1})))
				want.N = 1
			}

			reopened := b.counter("cart")
			b.catchUp()
			assert.Equal(t, want, reopened.State())
		})
	}
}

func TestASharedStateThatHasNoSnapshotStillOpens(t *testing.T) {
	h := newHub(t)
	a, b := h.join(persist.UseCodec(xmlCodec{})), h.join(persist.UseCodec(xmlCodec{}))
	first := open(a.app, "w", word{}, onSpell)
	send(t, first, spell{Letter: 0}) // XML holds the command, but not its result

	second := open(b.app, "w", word{}, onSpell)
	assert.Equal(t, word{"\x00"}, second.State())
	require.NoError(t, b.Idle(t.Context()))
	reported := b.takeReported()
	require.Len(t, reported, 1)
	assert.Equal(t, ":Text", place(t, reported[0]))

	send(t, second, spell{Letter: 'a'})
	a.catchUp()
	assert.Equal(t, word{"a"}, first.State())
}

func TestTheSnapshotAfterAGapInASharedHistoryStays(t *testing.T) {
	a := start(t)
	c := a.counter("c")
	send(t, c, Add{By: 1}, Add{By: 1}, Add{By: 1})
	require.NoError(t, c.Close())
	h := &hub{t: t, db: a.altered(func(e storage.Entry) bool { return e.Record == nil || e.Record.Seq != 3 })}
	node := h.join()
	for range 4 {
		c = node.counter("c")
		send(t, c, Add{By: 1})
		require.NoError(t, c.Close())
	}
	assert.Equal(t, []uint64{0, 3, 6, 7}, startOn(t, h.db).snapshotSeqs("c"))
}
