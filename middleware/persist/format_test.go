package persist_test

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/middleware/persist"
	"github.com/pawl/pawl/middleware/persist/journal"
	"github.com/pawl/pawl/middleware/persist/jsonfile"
	"github.com/pawl/pawl/middleware/persist/memory"
	"github.com/pawl/pawl/middleware/persist/sqlite"
	"github.com/pawl/pawl/middleware/persist/storage"
	"github.com/pawl/pawl/mvu"
)

type locker struct {
	Owner string
	Code  string `mvu:"secret"`
}

type recode struct {
	mvu.Cmd[locker]
	Code string `mvu:"secret"`
}

func onRecode(l locker, c recode) locker { l.Code = c.Code; return l }

// The files in testdata are never written again: every release has to open them.
// Each holds the same journal, as a crash left it. It has a migration, a Set, a
// commit to two stores, secrets, and a store that is encrypted with keyA.
func TestFilesOfFormat1StillOpen(t *testing.T) {
	export, err := os.ReadFile("testdata/format1.jsonl")
	require.NoError(t, err)
	copied := func(name string) string {
		content, err := os.ReadFile(filepath.Join("testdata", name))
		require.NoError(t, err)
		path := filepath.Join(t.TempDir(), name)
		require.NoError(t, os.WriteFile(path, content, 0o600))
		return path
	}
	for name, openFile := range map[string]func() (storage.Backend, error){
		"SQLite":    func() (storage.Backend, error) { return sqlite.Open(copied("format1.db")) },
		"JSON file": func() (storage.Backend, error) { return jsonfile.Open(copied("format1.json")) },
		"export": func() (storage.Backend, error) {
			db := memory.New()
			_, err := journal.Import(t.Context(), db, bytes.NewReader(export))
			return db, err
		},
	} {
		t.Run(name, func(t *testing.T) {
			db, err := openFile()
			require.NoError(t, err)
			r, err := journal.NewReader(db, journal.Options{Keys: [][]byte{keyA}})
			require.NoError(t, err)
			report, err := r.Verify(t.Context())
			require.NoError(t, err)
			assert.Equal(t, journal.Report{Stores: 3, Snapshots: 5, Commands: 6}, report)

			a := &app{t: t, Provider: mvu.NewProvider(mvu.Use(persist.New(db, persist.Encrypt(keyA))))}
			defer func() { assert.NoError(t, a.Close()) }()
			assert.Equal(t, Wallet{9007199254740993}, open(a, "wallet", Wallet{}, mvu.On(deposit), toCents).State())
			assert.Equal(t, locker{"Zoë", "4711"}, open(a, "locker", locker{}, mvu.On(onRecode)).State())
			assert.Equal(t, Counter{42}, a.counter("sealed").State())
		})
	}
}
