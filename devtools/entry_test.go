package devtools_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/devtools"
)

func TestQueries(t *testing.T) {
	bothWays(t, newApp(t, devtools.NewRecorder(devtools.MaxEntries(48))).tour().log, func(t *testing.T, log *devtools.Log) {
		for _, c := range []struct {
			q    devtools.Query
			want []uint64
		}{
			{devtools.Query{After: 2, Before: 6}, []uint64{3, 4, 5}},
			{devtools.Query{After: devtools.Latest}, nil},
			{devtools.Query{Before: 1}, nil},
			{devtools.Query{Store: "visits"}, []uint64{7, 11}},
			{devtools.Query{Name: "Add", NewestFirst: true}, []uint64{5, 4, 1}},
			{devtools.Query{Store: "cart", After: 5, Limit: 2}, []uint64{6, 8}},
			{devtools.Query{Outcome: devtools.Rejected}, []uint64{3}},
			{devtools.Query{Outcome: devtools.Committed, Limit: 3}, []uint64{1, 2, 4}},
			{devtools.Query{Seq: 2}, []uint64{2}},
			{devtools.Query{Seq: 99}, nil},
			{devtools.Query{Cause: 7}, []uint64{9}},
			{devtools.Query{Text: "JAM remove"}, []uint64{3}},
			{devtools.Query{Text: "<in"}, []uint64{9}},
			{devtools.Query{Text: token[:6]}, nil},
		} {
			assert.Equal(t, c.want, ids(log, c.q), "%+v", c.q)
		}
		assert.Equal(t, 10, log.Count(devtools.Query{Store: "cart", Limit: 2}))

		e, err := log.Entry(4)
		require.NoError(t, err)
		assert.JSONEq(t, `{"SKU":"jam"}`, string(e.Payload()))
		_, err = log.Entry(13)
		assert.ErrorIs(t, err, devtools.ErrNotKept)
	})
}
