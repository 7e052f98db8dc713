package devtools_test

import (
	"bytes"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/devtools"
	"github.com/pawl/pawl/devtools/testdata/shop"
	"github.com/pawl/pawl/middleware/persist"
	"github.com/pawl/pawl/middleware/persist/journal"
	"github.com/pawl/pawl/middleware/persist/sqlite"
)

// touredJournal returns a reader of the SQLite file that a tour has left.
func touredJournal(t *testing.T, options journal.Options, opts ...persist.Option) *journal.Reader {
	t.Helper()
	path := filepath.Join(t.TempDir(), "app.db")
	db, err := sqlite.Open(path)
	require.NoError(t, err)
	require.NoError(t, newApp(t, devtools.NewRecorder(), persist.New(db, opts...)).tour().p.Close())
	source, err := sqlite.OpenReader(path)
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, source.Close()) })
	r, err := journal.NewReader(source, options)
	require.NoError(t, err)
	return r
}

func openJournal(t *testing.T, r *journal.Reader) *devtools.Log {
	t.Helper()
	log, err := devtools.OpenJournal(t.Context(), r)
	require.NoError(t, err)
	return log
}

func importJournal(t *testing.T, r *journal.Reader) *devtools.Log {
	t.Helper()
	var b bytes.Buffer
	_, err := r.Export(t.Context(), &b)
	require.NoError(t, err)
	log, err := devtools.Import(&b)
	require.NoError(t, err)
	return log
}

func TestAJournalWithoutItsReducers(t *testing.T) {
	r := touredJournal(t, journal.Options{})
	for name, log := range map[string]*devtools.Log{
		"opened":                    openJournal(t, r),
		"exported as a log":         imported(t, openJournal(t, r)),
		"exported":                  importJournal(t, r),
		"exported with its secrets": importJournal(t, touredJournal(t, journal.Options{Reveal: true})),
	} {
		t.Run(name, func(t *testing.T) {
			status := log.Status()
			assert.Equal(t, devtools.FromJournal, status.Source)
			assert.True(t, status.Masked)
			assert.Contains(t, status.Lacks[0], "Without the app's reducers")
			assert.NotContains(t, export(t, log), token)

			entries := all(log, devtools.Query{})
			require.Len(t, entries, 11)
			assert.True(t, entries[5].Reaction)
			assert.False(t, entries[7].Reaction)

			assert.Empty(t, stateAt[shop.Cart](t, log, 0, "cart").Items)
			assert.Equal(t, []shop.Item{{SKU: "jam", N: 1}}, stateAt[shop.Cart](t, log, devtools.Latest, "cart").Items)
			states, err := log.StateAt(t.Context(), 10)
			require.NoError(t, err)
			assert.Nil(t, states[0].JSON)
			assert.Contains(t, states[0].Unavailable, "reducers")
			assert.JSONEq(t, `{"N":7}`, string(states[1].JSON), "a Set is stored as its state")

			_, err = log.Diff(t.Context(), 1)
			assert.ErrorIs(t, err, devtools.ErrUnavailable)
			_, err = log.Blame(t.Context(), devtools.Query{Store: "cart"}, "items")
			assert.ErrorIs(t, err, devtools.ErrUnavailable)
		})
	}
}

func TestAnEncryptedJournalSaysSo(t *testing.T) {
	log := openJournal(t, touredJournal(t, journal.Options{}, persist.Encrypt(bytes.Repeat([]byte{7}, 32))))
	assert.Contains(t, log.Status().Lacks[0], "encrypted")
	report, err := devtools.Replay(t.Context(), log, shop.Open)
	require.NoError(t, err)
	assert.Zero(t, report.Replayed)
	assert.Contains(t, report.Omitted[0], "encrypted")
}

func TestThePackageDoesNotLinkSQLite(t *testing.T) {
	deps, err := exec.CommandContext(t.Context(), "go", "list", "-deps", ".").Output()
	require.NoError(t, err)
	assert.Contains(t, string(deps), "persist/journal")
	assert.NotContains(t, string(deps), "sqlite")
}
