package journal_test

import (
	"io"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/middleware/persist/internal/table"
	"github.com/pawl/pawl/middleware/persist/journal"
	"github.com/pawl/pawl/middleware/persist/memory"
	"github.com/pawl/pawl/middleware/persist/storage"
	"github.com/pawl/pawl/mvu"
)

func dataOf(t *testing.T, db *memory.DB) (data table.Data) {
	require.NoError(t, db.View(t.Context(), func(v storage.View) error { data = v.(table.Data); return nil }))
	data.Log = slices.Clone(data.Log)
	return data
}

func TestSalvageReportsEachRunOfLostCommandsOnce(t *testing.T) {
	db := memory.New()
	p := provide(t, db)
	a, b := count(t, p, "a"), count(t, p, "b")
	for range 200 { // a has the odd Seqs
		require.NoError(t, mvu.DispatchAll(t.Context(), mvu.To(a, Add{}), mvu.To(b, Add{})))
	}
	require.NoError(t, a.Close())
	count(t, p, "a", 1, 2, 3)
	data := dataOf(t, db)
	for _, seq := range []int{3, 400, 402} {
		data.Log[seq-1].Cause++
	}

	report, err := read(t, table.New("spoiled", data, nil), journal.Options{}).Salvage(t.Context(), io.Discard)
	require.NoError(t, err)
	assert.Equal(t, 3, report.Damaged)
	require.Len(t, report.Problems, 3)
	assert.ErrorIs(t, report.Problems[0], storage.ErrDamaged)
	assert.EqualError(t, report.Problems[0], `journal: command "Add" of store "a" at seq 3: it does not match its checksum; `+
		`the store's next 198 commands, up to seq 399, are lost with it: restore a backup, or salvage the rest`)
	assert.ErrorContains(t, report.Problems[1], `store "b" at seq 400: it does not match its checksum: restore`)
	assert.ErrorContains(t, report.Problems[2], "the store's next command, at seq 403, is lost with it")
}
