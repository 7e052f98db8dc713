package devtools_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/pawl/pawl/devtools"
	"github.com/pawl/pawl/devtools/testdata/shop"
	"github.com/pawl/pawl/internal/value"
	"github.com/pawl/pawl/mvu"
)

// The model is every state that the app really had.
func TestEveryKeptStateIsTheOneThatWasLive(t *testing.T) {
	rapid.Check(t, func(rt *rapid.T) {
		limit := rapid.IntRange(1, 100).Draw(rt, "cap")
		a := newApp(t, devtools.NewRecorder(devtools.MaxEntries(limit)))
		defer a.p.Close()
		live := map[uint64]mvu.Snapshot{0: a.p.Snapshot()}
		for range rapid.IntRange(0, 60).Draw(rt, "commands") {
			sku := rapid.SampledFrom([]string{"a", "b", "c"}).Draw(rt, "sku")
			switch rapid.IntRange(0, 4).Draw(rt, "kind") {
			case 0:
				_ = mvu.Dispatch(a.cart, shop.Remove{SKU: sku})
			case 1:
				_ = mvu.Dispatch(a.visits, shop.Inc{By: 1})
			case 2:
				_ = mvu.Set(a.cart, "note", func(s shop.Cart) shop.Cart { s.Note = strings.Trim(sku, "a"); return s })
			default:
				_ = mvu.Dispatch(a.cart, shop.Add{SKU: sku})
			}
			now := a.p.Snapshot()
			live[now.Seq] = now
		}
		for _, log := range []*devtools.Log{a.log, imported(t, a.log)} {
			status := log.Status()
			require.LessOrEqual(rt, log.Count(devtools.Query{}), limit)
			for seq := status.OldestSeq; seq <= status.NewestSeq; seq++ {
				require.JSONEq(rt, string(value.JSON(live[seq].States["cart"])), string(value.JSON(stateAt[shop.Cart](t, log, seq, "cart"))), "seq %d", seq)
				require.Equal(rt, live[seq].States["visits"], stateAt[shop.Counter](t, log, seq, "visits"))
			}
			if status.OldestSeq > 0 {
				_, err := log.StateAt(t.Context(), status.OldestSeq-1)
				require.ErrorIs(rt, err, devtools.ErrNotKept)
			}
		}
	})
}

func TestASetIsNotRunAgain(t *testing.T) {
	rec := devtools.NewRecorder()
	s := newCounter(t, newProvider(t, rec), "n")
	runs := 0
	//pawlvet:ignore the closure is impure on purpose
	require.NoError(t, mvu.Set(s, "roll", func(shop.Counter) shop.Counter { runs++; return shop.Counter{N: runs} }))
	require.NoError(t, mvu.Dispatch(s, shop.Inc{By: 10}))
	assert.Equal(t, 11, stateAt[shop.Counter](t, rec.Log(), 2, "n").N)
	assert.Equal(t, 1, runs)
}

func TestAStoreReopensUnderItsName(t *testing.T) {
	rec := devtools.NewRecorder()
	p := newProvider(t, rec)
	other, first := newCounter(t, p, "other"), newCounter(t, p, "room")
	require.NoError(t, mvu.Dispatch(first, shop.Inc{By: 5}))
	require.NoError(t, first.Close())
	require.NoError(t, mvu.Dispatch(other, shop.Inc{By: 1}))
	require.NoError(t, mvu.Dispatch(other, shop.Inc{By: 1}))
	second, err := mvu.NewStore(p, "room", "empty")
	require.NoError(t, err)
	require.NoError(t, mvu.Set(second, "fill", func(string) string { return "full" }))

	bothWays(t, rec.Log(), func(t *testing.T, log *devtools.Log) {
		assert.Equal(t, 5, stateAt[shop.Counter](t, log, 1, "room").N)
		states, err := log.StateAt(t.Context(), 2, "room")
		require.NoError(t, err)
		assert.Empty(t, states)
		assert.Equal(t, "empty", stateAt[string](t, log, 3, "room"))
		assert.Equal(t, "full", stateAt[string](t, log, 4, "room"))
		assert.Equal(t, []devtools.Store{{Name: "other", Type: "shop.Counter"}, {Name: "room", Type: "string"}}, log.Stores())
		blamed, err := log.Blame(t.Context(), devtools.Query{Store: "room"})
		require.NoError(t, err)
		assert.Len(t, blamed, 2)
	})
}
