package sqlite_test

import (
	"context"
	"os"
	"path/filepath"
	"strconv"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/middleware/persist/sqlite"
	"github.com/pawl/pawl/middleware/persist/storage"
	"github.com/pawl/pawl/mvu"
)

// lastSeq opens a reader for just long enough to read the head.
func lastSeq(t *testing.T, path string) (last uint64) {
	r, err := sqlite.OpenReader(path)
	if !assert.NoError(t, err) {
		return 0
	}
	assert.NoError(t, r.View(t.Context(), func(v storage.View) error {
		head, err := v.Head()
		last = head.Last
		return err
	}))
	assert.NoError(t, r.Close())
	return last
}

func TestAReaderLeavesNoFile(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "app.db")
	mustRun(t, path, "one")
	names, content := namesIn(t, dir), contentOf(t, path)
	assert.EqualValues(t, 1, lastSeq(t, path))
	assert.Equal(t, names, namesIn(t, dir))
	assert.Equal(t, content, contentOf(t, path))

	require.NoError(t, os.Truncate(path, 2*pageSize))
	_, err := sqlite.Open(path)
	assert.ErrorIs(t, err, storage.ErrDamaged)
	assert.Equal(t, names, namesIn(t, dir))
	assert.Equal(t, content[:2*pageSize], contentOf(t, path))
}

func TestAReaderLeavesALogAlone(t *testing.T) {
	path, left := filepath.Join(t.TempDir(), "app.db"), filepath.Join(t.TempDir(), "app.db")
	mustRun(t, path)
	db, err := sqlite.Open(path)
	require.NoError(t, err)
	p, s, err := openNotes(db)
	require.NoError(t, err)
	assert.Zero(t, lastSeq(t, path)) // the log is empty, but in use
	require.NoError(t, mvu.Dispatch(s, jot{Line: "one"}))
	file, log := contentOf(t, path), contentOf(t, path+"-wal")
	require.NoError(t, p.Close())

	require.NoError(t, os.WriteFile(left, file, 0o600)) // as a crash leaves them
	require.NoError(t, os.WriteFile(left+"-wal", log, 0o600))
	assert.EqualValues(t, 1, lastSeq(t, left))
	assert.Equal(t, file, contentOf(t, left))
	assert.Equal(t, log, contentOf(t, left+"-wal"))
}

func TestAWriterStartsWhileReadersComeAndGo(t *testing.T) {
	path := filepath.Join(t.TempDir(), "app.db")
	mustRun(t, path)
	ctx, stop := context.WithCancel(t.Context())
	var reader sync.WaitGroup
	defer reader.Wait()
	defer stop()
	reader.Go(func() {
		for ctx.Err() == nil {
			lastSeq(t, path)
		}
	})
	for i := range 20 {
		require.Len(t, mustRun(t, path, strconv.Itoa(i)), i+1)
	}
}
