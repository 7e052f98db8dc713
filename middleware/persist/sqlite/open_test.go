package sqlite_test

import (
	"bytes"
	"database/sql"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/middleware/persist/sqlite"
	"github.com/pawl/pawl/middleware/persist/storage"
	"github.com/pawl/pawl/mvu"
)

func execSQL(t *testing.T, path, text string) {
	db, err := sql.Open("sqlite", path)
	require.NoError(t, err)
	_, err = db.Exec(text)
	require.NoError(t, err)
	require.NoError(t, db.Close())
}

func TestAPathIsOnlyAFilesName(t *testing.T) {
	names := []string{"with space.db", "a#b.db", "100%25.db", "é&x=1.db"}
	if runtime.GOOS != "windows" {
		names = append(names, "what?mode=memory", ":memory:", "file:x.db")
	}
	for _, name := range names {
		t.Chdir(t.TempDir())
		mustRun(t, name, "one")
		assert.Equal(t, []string{"one"}, mustRun(t, name))
		assert.Equal(t, []string{name, name + ".lock"}, namesIn(t, "."))
	}
}

func TestOnlyTheOwnerCanReadTheFiles(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows has no such permissions")
	}
	dir := t.TempDir()
	db, err := sqlite.Open(filepath.Join(dir, "app.db"))
	require.NoError(t, err)
	defer func() { require.NoError(t, db.Close()) }()
	require.NoError(t, db.Advance(t.Context(), 1))
	require.NoError(t, db.Backup(t.Context(), filepath.Join(dir, "copy.db")))

	assert.Equal(t, []string{"app.db", "app.db-shm", "app.db-wal", "app.db.lock", "copy.db"}, namesIn(t, dir))
	for _, name := range namesIn(t, dir) {
		info, err := os.Stat(filepath.Join(dir, name))
		require.NoError(t, err)
		assert.Equal(t, fs.FileMode(0o600), info.Mode().Perm(), name)
	}
}

func TestAMistypedPathCreatesNothing(t *testing.T) {
	dir := t.TempDir()
	_, err := sqlite.OpenReader(filepath.Join(dir, "ap.db"))
	assert.ErrorIs(t, err, fs.ErrNotExist)
	_, err = sqlite.Open(filepath.Join(dir, "no folder", "app.db"))
	assert.ErrorIs(t, err, fs.ErrNotExist)
	_, err = sqlite.Open(dir)
	assert.ErrorContains(t, err, "is a folder")
	_, err = sqlite.Open("")
	assert.ErrorContains(t, err, "the path is empty")
	assert.Empty(t, namesIn(t, dir))
}

func TestAFileThatCannotBeUsedIsLeftAsItIs(t *testing.T) {
	rewrite := func(change func([]byte) []byte) func(*testing.T, string) {
		return func(t *testing.T, path string) {
			require.NoError(t, os.WriteFile(path, change(contentOf(t, path)), 0o600))
		}
	}
	alter := func(text string) func(*testing.T, string) {
		return func(t *testing.T, path string) { execSQL(t, path, text) }
	}
	for name, c := range map[string]struct {
		spoil func(*testing.T, string)
		kind  error
		text  string
	}{
		"text":             {rewrite(func([]byte) []byte { return []byte("dear diary") }), storage.ErrForeign, "not a Pawl journal"},
		"another database": {alter("PRAGMA application_id = 0"), storage.ErrForeign, "not a Pawl journal"},
		"a later format":   {alter("PRAGMA user_version = 2"), storage.ErrNewer, "format version 2, and this program reads up to version 1"},
		"empty":            {rewrite(func([]byte) []byte { return nil }), storage.ErrDamaged, "is empty"},
		"cut short":        {rewrite(func(b []byte) []byte { return b[:len(b)/2] }), storage.ErrDamaged, "is damaged"},
		"wiped pages":      {rewrite(func(b []byte) []byte { clear(b[4096:]); return b }), storage.ErrDamaged, "is damaged"},
		"a lost table":     {alter("DROP TABLE snapshots"), storage.ErrDamaged, "is damaged"},
		"lost snapshots":   {alter("DELETE FROM snapshots"), storage.ErrDamaged, "is missing"},
		"a changed letter": {
			rewrite(func(b []byte) []byte { return bytes.ReplaceAll(b, []byte("precious"), []byte("previous")) }),
			storage.ErrDamaged, "does not match its checksum",
		},
	} {
		t.Run(name, func(t *testing.T) {
			path := filepath.Join(t.TempDir(), "app.db")
			mustRun(t, path, "precious")
			c.spoil(t, path)
			before := contentOf(t, path)

			_, err := run(path, "more")
			assert.ErrorIs(t, err, c.kind)
			assert.ErrorContains(t, err, c.text)
			assert.Equal(t, before, contentOf(t, path))
		})
	}
}

func TestALogWithoutItsFileIsNotAFirstRun(t *testing.T) {
	path := filepath.Join(t.TempDir(), "app.db")
	require.NoError(t, os.WriteFile(path+"-wal", []byte("frames"), 0o600))
	_, err := sqlite.Open(path)
	assert.ErrorContains(t, err, "is missing, but its log")
	assert.NoFileExists(t, path)
}

func TestThereIsOneWriterByWhateverName(t *testing.T) {
	dir := t.TempDir()
	path, link := filepath.Join(dir, "app.db"), filepath.Join(dir, "link.db")
	db, err := sqlite.Open(path)
	require.NoError(t, err)
	p, s, err := openNotes(db)
	require.NoError(t, err)

	_, err = sqlite.Open(path)
	assert.ErrorIs(t, err, storage.ErrInUse)
	if os.Symlink(path, link) == nil {
		_, err = sqlite.Open(link)
		assert.ErrorIs(t, err, storage.ErrInUse)
	}
	require.NoError(t, mvu.Dispatch(s, jot{Line: "still mine"}))
	require.NoError(t, p.Close())
	assert.Equal(t, []string{"still mine"}, mustRun(t, path))
}
