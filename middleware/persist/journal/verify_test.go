package journal_test

import (
	"io"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/middleware/persist/internal/table"
	"github.com/pawl/pawl/middleware/persist/journal"
	"github.com/pawl/pawl/middleware/persist/memory"
	"github.com/pawl/pawl/middleware/persist/storage"
)

func TestVerifyFindsDamageAndSalvageKeepsTheRest(t *testing.T) {
	for name, c := range map[string]struct {
		spoil    func(*table.Data)
		problem  string
		salvaged int64
	}{
		"an old command":      {func(d *table.Data) { d.Log[0].Cause++ }, "at seq 1: it does not match its checksum", 11111},
		"the newest snapshot": {func(d *table.Data) { d.Saved["a"][1].Data = []byte("{}") }, `snapshot of store "a" at seq 2`, 11111},
		"a pending command":   {func(d *table.Data) { d.Log[3].Data = []byte("{}") }, "at seq 4: it does not match", 111},
		"a lost command":      {func(d *table.Data) { d.Log = append(d.Log[:3], d.Log[4:]...) }, "follows seq 4, which is missing", 111},
	} {
		t.Run(name, func(t *testing.T) {
			db := memory.New()
			p := provide(t, db)
			require.NoError(t, count(t, p, "a", 1, 10).Close())
			count(t, p, "a", 100, 1000, 10000)
			count(t, p, "b", 7)
			var progress []uint64
			report, err := read(t, db, journal.Options{Progress: func(seq, last uint64) { progress = []uint64{seq, last} }}).Verify(t.Context())
			require.NoError(t, err)
			assert.Equal(t, journal.Report{Stores: 2, Snapshots: 3, Commands: 6}, report)
			assert.Equal(t, []uint64{6, 6}, progress)

			var data table.Data
			require.NoError(t, db.View(t.Context(), func(v storage.View) error { data = v.(table.Data); return nil }))
			c.spoil(&data)
			r := read(t, table.New("spoiled", data, nil), journal.Options{})

			report, err = r.Verify(t.Context())
			assert.ErrorIs(t, err, storage.ErrDamaged)
			require.Len(t, report.Problems, 1)
			assert.ErrorContains(t, report.Problems[0], c.problem)
			_, err = r.Export(t.Context(), io.Discard)
			assert.ErrorIs(t, err, storage.ErrDamaged)

			var rest strings.Builder
			report, err = r.Salvage(t.Context(), &rest)
			require.NoError(t, err)
			assert.Equal(t, 1, report.Damaged)
			mended := memory.New()
			_, err = journal.Import(t.Context(), mended, strings.NewReader(rest.String()))
			require.NoError(t, err)
			p = provide(t, mended)
			assert.Equal(t, []Counter{{c.salvaged}, {7}}, []Counter{count(t, p, "a").State(), count(t, p, "b").State()})
		})
	}
}
