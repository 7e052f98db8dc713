package main

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/middleware/persist/journal"
	"github.com/pawl/pawl/middleware/persist/memory"
)

func TestBackupOfARunningApp(t *testing.T) {
	runningShop(t)
	assert.Contains(t, pawl("backup", "app.db", "copy.db").ok(t), "5 commands")
	requireWhole(t, openDB(t, "copy.db"))
}

func TestBackupOfDamageIsKeptAndReported(t *testing.T) {
	closedShop(t)
	spoil(t, "pear", "peer")
	pawl("backup", "app.db", "copy.db").fails(t, exitDamaged, "keep your older backups")
	assert.Equal(t, []string{"copy.db"}, others(t))
}

func TestBackupOfASourceThatCannotCopyItself(t *testing.T) {
	t.Chdir(t.TempDir())
	backend := memory.New()
	openShop(t, backend).fill(t)
	reader, err := journal.NewReader(backend, journal.Options{Reveal: true})
	require.NoError(t, err)
	found, err := backUp(t.Context(), &console{}, opened{reader, backend}, "copy.db")
	require.NoError(t, err)
	assert.Equal(t, 5, found.Commands)
	requireWhole(t, openDB(t, "copy.db"))
}
