package sqlite_test

import (
	"bytes"
	"database/sql"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/middleware/persist/journal"
	"github.com/pawl/pawl/middleware/persist/memory"
	"github.com/pawl/pawl/middleware/persist/sqlite"
	"github.com/pawl/pawl/middleware/persist/storage"
	"github.com/pawl/pawl/mvu"
)

const pageSize = 4096

// crashed returns the file of an app that has saved 60 lines, and then has
// journaled three more, with all of those lines.
func crashed(t *testing.T) (path string, lines []string) {
	for i := range 63 {
		lines = append(lines, fmt.Sprintf("line %d %s", i, strings.Repeat(".", 200)))
	}
	dir := t.TempDir()
	mustRun(t, filepath.Join(dir, "live.db"), lines[:60]...)
	db, err := sqlite.Open(filepath.Join(dir, "live.db"))
	require.NoError(t, err)
	p, s, err := openNotes(db)
	require.NoError(t, err)
	for _, line := range lines[60:] {
		require.NoError(t, mvu.Dispatch(s, jot{Line: line}))
	}
	require.NoError(t, db.Exec("PRAGMA wal_checkpoint(TRUNCATE)"))
	require.NoError(t, db.Backup(t.Context(), filepath.Join(dir, "app.db")))
	require.NoError(t, p.Close())
	return filepath.Join(dir, "app.db"), lines
}

// salvage returns the lines that can be saved from a damaged file's content.
func salvage(t *testing.T, content []byte) []string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "app.db")
	require.NoError(t, os.WriteFile(path, content, 0o600))
	source, err := sqlite.OpenReader(path)
	require.NoError(t, err)
	r, err := journal.NewReader(source, journal.Options{Reveal: true})
	require.NoError(t, err)
	_, err = r.Verify(t.Context())
	assert.ErrorIs(t, err, storage.ErrDamaged)
	var rest bytes.Buffer
	_, err = r.Salvage(t.Context(), &rest)
	require.NoError(t, err)
	require.NoError(t, source.Close())
	assert.Equal(t, content, contentOf(t, path))

	mended := memory.New()
	_, err = journal.Import(t.Context(), mended, &rest)
	require.NoError(t, err)
	p, s, err := openNotes(mended)
	require.NoError(t, err)
	require.NoError(t, p.Close())
	return s.State().Lines
}

func TestSalvageAfterTheLossOfAnyOnePage(t *testing.T) {
	path, lines := crashed(t)
	whole := contentOf(t, path)
	db, err := sql.Open("sqlite", path)
	require.NoError(t, err)
	var commands, snapshots int
	require.NoError(t, db.QueryRow(`SELECT (SELECT rootpage - 1 FROM sqlite_schema WHERE name = 'commands'),
		(SELECT rootpage - 1 FROM sqlite_schema WHERE name = 'snapshots')`).Scan(&commands, &snapshots))
	require.NoError(t, db.Close())

	for page := 1; page < len(whole)/pageSize; page++ {
		want := lines
		switch {
		case page == snapshots: // it is the whole table
			want = nil
		case page == commands, page == bytes.Index(whole, []byte(`{"Line":"line 60 `))/pageSize:
			want = lines[:60]
		}
		content := slices.Clone(whole)
		clear(content[page*pageSize:][:pageSize])
		assert.Equal(t, want, salvage(t, content), "page %d", page)
	}
}

func TestSalvageOfAFileThatIsCutShort(t *testing.T) {
	path, lines := crashed(t)
	whole := contentOf(t, path)
	// The end of the file has the newest snapshot, which the commands can replace.
	assert.Equal(t, lines, salvage(t, whole[:len(whole)-pageSize]))
	lost := bytes.Index(whole, []byte(`{"Line":"line 40 `))
	for _, size := range []int{lost, lost / pageSize * pageSize} {
		kept := salvage(t, whole[:size])
		require.Greater(t, len(kept), 20)
		assert.Equal(t, lines[:len(kept)], kept)
	}

	require.NoError(t, os.Truncate(path, int64(len(whole)-pageSize)))
	_, err := sqlite.Open(path)
	assert.ErrorIs(t, err, storage.ErrDamaged)
	r, err := sqlite.OpenReader(path)
	require.NoError(t, err)
	assert.ErrorContains(t, r.Backup(t.Context(), path+".copy"), "cut short")
	require.NoError(t, r.Close())
}

func TestAMalformedRowIsNotQuoted(t *testing.T) {
	path := filepath.Join(t.TempDir(), "app.db")
	mustRun(t, path, "hunter2")
	execSQL(t, path, "UPDATE snapshots SET count = data")
	_, err := run(path)
	require.ErrorIs(t, err, storage.ErrDamaged)
	assert.NotContains(t, err.Error(), "Lines")
}
