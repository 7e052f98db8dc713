package sqlite_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/middleware/persist"
	"github.com/pawl/pawl/middleware/persist/sqlite"
	"github.com/pawl/pawl/middleware/persist/storage"
	"github.com/pawl/pawl/mvu"
)

func TestTheDiskFillsAndIsFreed(t *testing.T) {
	path := filepath.Join(t.TempDir(), "app.db")
	db, err := sqlite.Open(path)
	require.NoError(t, err)
	p, s, err := openNotes(db)
	require.NoError(t, err)
	require.NoError(t, mvu.Dispatch(s, jot{Line: "before"}))

	require.NoError(t, db.Exec("PRAGMA max_page_count = 1"))
	long := strings.Repeat("x", 50_000)
	err = mvu.Dispatch(s, jot{Line: long})
	assert.ErrorContains(t, err, "free some disk space")
	assert.NotErrorIs(t, err, mvu.ErrUnknownOutcome)

	var batch []mvu.Step // of more than one statement, of which only the last fails
	for range 70 {
		batch = append(batch, mvu.To(s, jot{}))
	}
	require.NoError(t, db.Exec("PRAGMA max_page_count = 12"))
	assert.ErrorContains(t, mvu.DispatchAll(t.Context(), append(batch, mvu.To(s, jot{Line: long}))...), "free some disk space")
	assert.Equal(t, []string{"before"}, s.State().Lines)

	require.NoError(t, db.Exec("PRAGMA max_page_count = 100000"))
	require.NoError(t, mvu.Dispatch(s, jot{Line: long}))
	require.NoError(t, db.Backup(t.Context(), path+".crashed"))
	require.NoError(t, p.Close())
	assert.Equal(t, []string{"before", long}, mustRun(t, path+".crashed"))
}

func TestDeletedDataIsOverwritten(t *testing.T) {
	path := filepath.Join(t.TempDir(), "app.db")
	mustRun(t, path, strings.Repeat("forget me ", 5000))
	require.Contains(t, string(contentOf(t, path)), "forget me")

	db, err := sqlite.Open(path)
	require.NoError(t, err)
	require.NoError(t, db.Delete(t.Context(), "notes"))
	require.NoError(t, db.Close())
	assert.NotContains(t, string(contentOf(t, path)), "forget me")
}

func TestRetentionBoundsTheFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "app.db")
	var sizes []int64
	for range 12 {
		db, err := sqlite.Open(path)
		require.NoError(t, err)
		p := mvu.NewProvider(mvu.Use(persist.New(db, persist.KeepHistory(20, 1<<20))))
		s, err := mvu.NewStore(p, "last", notes{}, mvu.On(func(_ notes, c jot) notes { return notes{[]string{c.Line}} }))
		require.NoError(t, err)
		for range 10 {
			require.NoError(t, mvu.Dispatch(s, jot{Line: strings.Repeat("x", 10_000)}))
		}
		require.NoError(t, p.Close())
		info, err := os.Stat(path)
		require.NoError(t, err)
		sizes = append(sizes, info.Size())
	}
	assert.InEpsilon(t, sizes[3], sizes[11], 0.1, "%v", sizes)
}

func TestCheckFindsADamagedIndex(t *testing.T) {
	path := filepath.Join(t.TempDir(), "app.db")
	mustRun(t, path, "one")
	const page = 4096
	content := contentOf(t, path)
	index := content[3*page : 4*page] // after the schema, the head and the commands
	index[strings.LastIndex(string(index), "notes")] = 'v'
	require.NoError(t, os.WriteFile(path, content, 0o600))

	r, err := sqlite.OpenReader(path)
	require.NoError(t, err)
	defer func() { require.NoError(t, r.Close()) }()
	err = r.View(t.Context(), storage.View.Check)
	assert.ErrorIs(t, err, storage.ErrDamaged)
	assert.ErrorContains(t, err, "commands_by_store")
}
