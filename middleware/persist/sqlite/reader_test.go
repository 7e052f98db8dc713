package sqlite_test

import (
	"context"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/middleware/persist/sqlite"
	"github.com/pawl/pawl/middleware/persist/storage"
	"github.com/pawl/pawl/mvu"
)

func TestBackupWhileCommandsArrive(t *testing.T) {
	dir := t.TempDir()
	db, err := sqlite.Open(filepath.Join(dir, "app.db"))
	require.NoError(t, err)
	p, s, err := openNotes(db)
	require.NoError(t, err)
	defer func() { require.NoError(t, p.Close()) }()
	require.NoError(t, mvu.Dispatch(s, jot{Line: "first"}))
	r, err := sqlite.OpenReader(filepath.Join(dir, "app.db"))
	require.NoError(t, err)
	defer func() { require.NoError(t, r.Close()) }()

	ctx, stop := context.WithCancel(t.Context())
	var writer sync.WaitGroup
	defer writer.Wait()
	defer stop()
	writer.Go(func() {
		for i := 0; ctx.Err() == nil; i++ {
			assert.NoError(t, mvu.Dispatch(s, jot{Line: strconv.Itoa(i)}))
		}
	})
	for i := range 3 {
		path := filepath.Join(dir, fmt.Sprintf("copy #%d.db", i))
		acknowledged := s.State().Lines
		require.NoError(t, r.Backup(t.Context(), path))
		copied := mustRun(t, path)
		require.GreaterOrEqual(t, len(copied), len(acknowledged))
		assert.Equal(t, acknowledged, copied[:len(acknowledged)])
	}
}

func TestBackupOverwritesNothingAndLeavesNoPart(t *testing.T) {
	dir, target := t.TempDir(), t.TempDir()
	path := filepath.Join(dir, "app.db")
	mustRun(t, path, "one")
	before := contentOf(t, path)
	r, err := sqlite.OpenReader(path)
	require.NoError(t, err)

	assert.ErrorIs(t, r.Backup(t.Context(), path), fs.ErrExist)
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	assert.ErrorIs(t, r.Backup(cancelled, filepath.Join(target, "copy.db")), context.Canceled)
	assert.Empty(t, namesIn(t, target))
	require.NoError(t, r.Close())
	assert.Equal(t, before, contentOf(t, path))
}

func TestAReaderNoticesThatItsFileIsReplaced(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows does not let an open file be replaced")
	}
	dir := t.TempDir()
	path, other := filepath.Join(dir, "app.db"), filepath.Join(dir, "other.db")
	mustRun(t, path, "old")
	mustRun(t, other, "new")
	r, err := sqlite.OpenReader(path)
	require.NoError(t, err)
	view := func() error { return r.View(t.Context(), func(storage.View) error { return nil }) }
	require.NoError(t, view())

	require.NoError(t, os.Remove(path))
	assert.ErrorIs(t, view(), fs.ErrNotExist)
	require.NoError(t, os.Rename(other, path))
	assert.ErrorContains(t, view(), "was replaced")
	require.NoError(t, r.Close())
	assert.Equal(t, []string{"new"}, mustRun(t, path))
}
