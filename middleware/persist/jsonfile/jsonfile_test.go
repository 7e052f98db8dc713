package jsonfile_test

import (
	"bytes"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/middleware/persist/jsonfile"
	"github.com/pawl/pawl/middleware/persist/storage"
	"github.com/pawl/pawl/mvu"
)

func TestOneWriterAndAnyReader(t *testing.T) {
	path := filepath.Join(t.TempDir(), "my settings #1.json")
	_, err := jsonfile.OpenReader(path)
	assert.ErrorIs(t, err, fs.ErrNotExist)
	assert.Empty(t, namesIn(t, filepath.Dir(path)))

	f, err := jsonfile.Open(path)
	require.NoError(t, err)
	require.NoError(t, f.Advance(t.Context(), 1))
	_, err = jsonfile.Open(path)
	assert.ErrorIs(t, err, storage.ErrInUse)

	r, err := jsonfile.OpenReader(path)
	require.NoError(t, err)
	require.NoError(t, f.Advance(t.Context(), 2))
	require.NoError(t, r.View(t.Context(), func(v storage.View) error {
		head, err := v.Head()
		assert.EqualValues(t, 2, head.Highest)
		return err
	}))
	require.NoError(t, r.Close())
	require.NoError(t, f.Close())
	assert.Equal(t, []string{"one"}, mustRun(t, path, "one"))
}

func TestPermissionsAndLinksSurviveAWrite(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows has no such permissions")
	}
	dir := t.TempDir()
	path, link := filepath.Join(dir, "app.json"), filepath.Join(dir, "link.json")
	mode := func() fs.FileMode {
		info, err := os.Stat(path)
		require.NoError(t, err)
		return info.Mode().Perm()
	}
	mustRun(t, path, "one")
	assert.Equal(t, fs.FileMode(0o600), mode())

	require.NoError(t, os.Chmod(path, 0o640))
	require.NoError(t, os.Symlink(path, link))
	mustRun(t, link, "two")
	assert.Equal(t, fs.FileMode(0o640), mode())
	assert.Equal(t, []string{"one", "two"}, mustRun(t, path))
	assert.Equal(t, []string{"app.json", "app.json.lock", "link.json"}, namesIn(t, dir))
}

func TestAnEditWhileTheProgramRunsIsSetAside(t *testing.T) {
	path := filepath.Join(t.TempDir(), "app.json")
	mustRun(t, path, "one")
	f, err := jsonfile.Open(path)
	require.NoError(t, err)
	edited := bytes.ReplaceAll(contentOf(t, path), []byte(`"one"`), []byte(`"by hand"`))
	require.NoError(t, os.WriteFile(path, edited, 0o600))

	p, s, err := openNotes(f)
	require.NoError(t, err)
	require.NoError(t, mvu.Dispatch(s, jot{Line: "two"}))
	require.NoError(t, p.Close())
	assert.Equal(t, edited, contentOf(t, path+".edited"))
	assert.Equal(t, []string{"one", "two"}, mustRun(t, path))
}

func TestAFailedWriteLeavesTheFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "app.json")
	f, err := jsonfile.Open(path)
	require.NoError(t, err)
	p, s, err := openNotes(f)
	require.NoError(t, err)
	before := contentOf(t, path)

	require.NoError(t, os.MkdirAll(filepath.Join(path+".tmp", "in the way"), 0o700))
	assert.ErrorContains(t, mvu.Dispatch(s, jot{Line: "refused"}), "cannot write")
	assert.Equal(t, before, contentOf(t, path))

	require.NoError(t, os.RemoveAll(path+".tmp"))
	require.NoError(t, mvu.Dispatch(s, jot{Line: "accepted"}))
	require.NoError(t, p.Close())
	assert.Equal(t, []string{"accepted"}, mustRun(t, path))
}
