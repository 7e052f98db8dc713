package main

import (
	"os"
	"runtime"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestNothingIsOverwritten(t *testing.T) {
	closedShop(t)
	pawl("export", "app.db", "--reveal", "-o", "e").ok(t)
	write(t, "taken", "mine")
	write(t, "old.db-wal", "commits")
	require.NoError(t, os.Mkdir("folder", 0o700))
	before, data := others(t), read(t, "app.db")
	for _, command := range [][]string{{"backup", "app.db"}, {"export", "app.db", "-o"}, {"import", "e"}} {
		for name, message := range map[string]string{
			"taken": "already exists", "app.db": "already exists", "folder": "is a folder", "nowhere/new": "check its folder",
			"old.db": "would corrupt", "app.db-journal": "side file",
		} {
			pawl(append(command, name)...).fails(t, exitFailed, message)
		}
	}
	assert.Equal(t, before, others(t))
	assert.Equal(t, "mine", read(t, "taken"))
	assert.Equal(t, data, read(t, "app.db"))
}

func TestAFileThatAppearsMeanwhileIsKept(t *testing.T) {
	t.Chdir(t.TempDir())
	err := createFile(t.Context(), "new", func(temp string) error {
		write(t, "new", "theirs")
		write(t, temp, "ours")
		return nil
	})
	assert.ErrorContains(t, err, "already exists")
	assert.Equal(t, "theirs", read(t, "new"))
	assert.Equal(t, []string{"new"}, others(t))
}

func TestNewFilesArePrivateAndStandAlone(t *testing.T) {
	closedShop(t)
	pawl("export", "app.db", "--reveal", "-o", "e").ok(t)
	pawl("backup", "app.db", "b").ok(t)
	pawl("import", "e", "i").ok(t)
	require.Equal(t, []string{"b", "e", "i"}, others(t))
	for _, name := range others(t) {
		info, err := os.Stat(name)
		require.NoError(t, err)
		if runtime.GOOS != "windows" {
			assert.Equal(t, os.FileMode(0o600), info.Mode(), name)
		}
	}
}
