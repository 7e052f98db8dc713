package inspector

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/pawl/pawl/devtools"
)

func TestPaging(t *testing.T) {
	a := newApp(t).ring(1, -1, 1, -1, 1, -1, 1, -1)
	for query, want := range map[string][]uint64{
		"limit=3":                           {6, 7, 8},
		"limit=3&offset=0":                  {1, 2, 3},
		"limit=3&offset=9007199254740991":   {6, 7, 8},
		"limit=3&anchor=4":                  {3, 4, 5},
		"limit=2&outcome=rejected":          {6, 8},
		"limit=2&outcome=rejected&anchor=3": {2, 4},
		"text=REFUND":                       {2, 4, 6, 8},
		"hide=ring":                         nil,
		"store=other":                       nil,
	} {
		assert.Equal(t, want, ids(ask[listPage](a, "list&"+query).Rows), query)
	}
}

func TestSearchKeepsUpWithALogThatGrowsAndDrops(t *testing.T) {
	rec := devtools.NewRecorder(devtools.MaxEntries(5000))
	a := newAppWith(t, rec)
	for range 3 {
		a.ring(slices.Repeat([]int64{1, 1, -1}, 1500)...)
		q := devtools.Query{Outcome: devtools.Rejected, Limit: 1}
		page := ask[listPage](a, "list&outcome=rejected&offset=0")
		assert.Equal(t, rec.Log().Count(q), page.Total)
		assert.Len(t, page.Rows, maxRows)
		assert.Equal(t, slices.Collect(rec.Log().Entries(q))[0].ID, page.Rows[0].ID)
	}
}
