package devtools_test

import (
	"context"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/devtools"
	"github.com/pawl/pawl/devtools/testdata/shop"
	"github.com/pawl/pawl/mvu"
)

func TestDiff(t *testing.T) {
	bothWays(t, newApp(t, devtools.NewRecorder()).tour().log, func(t *testing.T, log *devtools.Log) {
		for id, want := range map[uint64][]string{
			2:  {`Token: "[secret]" -> "[secret]"`, `PIN: "[secret]" -> "[secret]"`},
			3:  nil,
			5:  {"Items[0].N: 1 -> 2"},
			8:  nil,
			11: {"N: 100 -> 7"},
		} {
			changes, err := log.Diff(t.Context(), id)
			require.NoError(t, err)
			assert.Equal(t, want, lines(changes), "entry %d", id)
		}
		_, err := log.Diff(t.Context(), 0)
		assert.ErrorIs(t, err, devtools.ErrNotKept)
	})
}

func TestBlame(t *testing.T) {
	a := newApp(t, devtools.NewRecorder()).tour()
	for range 1500 { // past a checkpoint, and over several stretches
		require.NoError(t, mvu.Dispatch(a.cart, shop.Lines.Cmd("gift", shop.Inc{By: 1})))
	}
	a.send(shop.Ship{Order: 1, City: "Oslo `\"\n"}, shop.Ship{Order: 1, City: "Rome"})
	bothWays(t, a.log, func(t *testing.T, log *devtools.Log) {
		blame := func(q devtools.Query, path ...string) (ids []uint64) {
			q.Store = "cart"
			blamed, err := log.Blame(t.Context(), q, path...)
			require.NoError(t, err)
			for _, b := range blamed {
				ids = append(ids, b.Entry.ID)
			}
			return ids
		}
		assert.Equal(t, []uint64{1, 5, 12}, blame(devtools.Query{}, "items", "0", "n"))
		assert.Equal(t, []uint64{4, 12}, blame(devtools.Query{}, "items", "1"))
		assert.Equal(t, []uint64{1515, 6}, blame(devtools.Query{NewestFirst: true}, "Address", "City"))
		assert.Equal(t, []uint64{5}, blame(devtools.Query{Before: 12, NewestFirst: true, Limit: 1}, "items"))
		assert.Len(t, blame(devtools.Query{}, "Lines"), 1501)
		assert.Empty(t, blame(devtools.Query{}, "nowhere"))

		_, err := log.Blame(t.Context(), devtools.Query{})
		assert.ErrorIs(t, err, devtools.ErrNotKept)
		ctx, cancel := context.WithCancel(t.Context())
		cancel()
		_, err = log.Blame(ctx, devtools.Query{Store: "cart"})
		assert.ErrorIs(t, err, context.Canceled)
	})
}
