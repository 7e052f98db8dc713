package devtools_test

import (
	"math"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/devtools"
	"github.com/pawl/pawl/devtools/testdata/shop"
)

// The files testdata/format1*.jsonl stand for those that users have kept. Never
// change them: a new format gets samples of its own.
func sample(t *testing.T, name string) (log *devtools.Log, text string) {
	t.Helper()
	data, err := os.ReadFile("testdata/" + name)
	require.NoError(t, err)
	log, err = devtools.Import(strings.NewReader(string(data)))
	require.NoError(t, err)
	return log, string(data)
}

func TestFormat1OfARecordingOpens(t *testing.T) {
	log, _ := sample(t, "format1.jsonl")
	assert.True(t, log.Status().Masked)
	assert.Equal(t, []devtools.Store{
		{Name: "cart", Type: "shop.Cart"},
		{Name: "range", Type: "devtools_test.awkward", Closed: true},
		{Name: "visits", Type: "shop.Counter"},
	}, log.Stores())

	entries := all(log, devtools.Query{})
	require.Len(t, entries, 13)
	assert.Equal(t, `no jam in the cart of "[secret]"`, entries[2].Error)
	assert.True(t, entries[6].Reaction)
	paid := entries[8]
	assert.Equal(t, []any{uint64(8), uint64(7), "pay", uint64(6), []string{"save"}, "/src/shop/shop.go:122", 13105 * time.Nanosecond},
		[]any{paid.Seq, paid.Cause, paid.Effect, paid.EffectID, paid.Effects, paid.Site, paid.Duration})
	assert.JSONEq(t, `{"N":7}`, string(entries[10].Payload()))
	assert.Equal(t, "no route", log.Effects()[12].Error)

	cart := stateAt[shop.Cart](t, log, devtools.Latest, "cart")
	assert.Equal(t, []shop.Item{{SKU: "jam", N: 1}}, cart.Items)
	assert.Equal(t, uint64(math.MaxUint64), cart.Order)
	assert.Equal(t, []int{0, 3}, stateAt[struct{ Span []int }](t, log, 12, "range").Span)
	changes, err := log.Diff(t.Context(), 5)
	require.NoError(t, err)
	assert.Equal(t, []string{"Items[0].N: 1 -> 2"}, lines(changes))

	report, err := devtools.Replay(t.Context(), log, shop.OpenWithBug)
	require.NoError(t, err)
	require.NotNil(t, report.Divergence)
	assert.EqualValues(t, 5, report.Divergence.Entry.ID)
}

func TestFormat1OfAJournalsLogOpens(t *testing.T) {
	log, _ := sample(t, "format1-journal.jsonl")
	assert.Equal(t, devtools.FromJournal, log.Status().Source)
	assert.Equal(t, 7, stateAt[shop.Counter](t, log, 2, "visits").N)
	assert.Equal(t, 117, stateAt[shop.Counter](t, log, 4, "visits").N)
	_, err := log.Diff(t.Context(), 3)
	assert.ErrorIs(t, err, devtools.ErrUnavailable)
}

// A key that is renamed, dropped or added would show here.
func TestExportWritesFormat1(t *testing.T) {
	for _, name := range []string{"format1.jsonl", "format1-journal.jsonl"} {
		log, text := sample(t, name)
		assert.Equal(t, strings.Fields(text), strings.Fields(export(t, log)), name)
	}
}
