package journal_test

import (
	"cmp"
	"context"
	"io"
	"iter"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/middleware/persist/journal"
	"github.com/pawl/pawl/middleware/persist/memory"
	"github.com/pawl/pawl/middleware/persist/storage"
	"github.com/pawl/pawl/mvu"
)

// holed is a source in which reading fails at some records.
type holed struct {
	storage.Source
	fails func(seq uint64) error
}

type holedView struct {
	storage.View
	fails func(seq uint64) error
}

func (h holed) View(ctx context.Context, fn func(storage.View) error) error {
	return h.Source.View(ctx, func(v storage.View) error { return fn(holedView{v, h.fails}) })
}

func (h holedView) Records(f storage.Filter) iter.Seq2[storage.Record, error] {
	return func(yield func(storage.Record, error) bool) {
		for r, err := range h.View.Records(f) {
			if err = cmp.Or(err, h.fails(r.Seq)); !yield(r, err) || err != nil {
				return
			}
		}
	}
}

func TestSalvageReadsOnPastWhatCannotBeRead(t *testing.T) {
	db := memory.New()
	p := provide(t, db)
	a := count(t, p, "a")
	for range 2000 {
		require.NoError(t, mvu.Dispatch(a, Add{By: 1}))
	}
	require.NoError(t, a.Close())
	count(t, p, "a", 1, 1, 1, 1)
	r := read(t, holed{db, func(seq uint64) error {
		if 10 < seq && seq <= 2000 || seq == 2004 {
			return storage.ErrDamaged
		}
		return nil
	}}, journal.Options{})

	var rest strings.Builder
	report, err := r.Salvage(t.Context(), &rest)
	require.NoError(t, err)
	assert.Equal(t, 13, report.Commands)
	require.Len(t, report.Problems, 2)
	assert.ErrorContains(t, report.Problems[0], "the commands after seq 10 and before seq 2001 cannot be read")
	assert.ErrorContains(t, report.Problems[1], "the commands after seq 2003 cannot be read")
	mended := memory.New()
	_, err = journal.Import(t.Context(), mended, strings.NewReader(rest.String()))
	require.NoError(t, err)
	assert.Equal(t, Counter{2003}, count(t, provide(t, mended), "a").State())

	_, err = r.Export(t.Context(), io.Discard)
	assert.ErrorIs(t, err, storage.ErrDamaged)
}

func TestSalvagePassesOverNothingButDamage(t *testing.T) {
	db := memory.New()
	count(t, provide(t, db), "a", 1, 2, 3)
	faults := map[uint64]error{1: storage.ErrDamaged, 2: io.ErrNoProgress}
	_, err := read(t, holed{db, func(seq uint64) error { return faults[seq] }}, journal.Options{}).Salvage(t.Context(), io.Discard)
	assert.ErrorIs(t, err, io.ErrNoProgress)
}
