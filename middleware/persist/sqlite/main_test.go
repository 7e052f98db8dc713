package sqlite_test

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"github.com/pawl/pawl/middleware/persist"
	"github.com/pawl/pawl/middleware/persist/persisttest"
	"github.com/pawl/pawl/middleware/persist/sqlite"
	"github.com/pawl/pawl/middleware/persist/storage"
	"github.com/pawl/pawl/mvu"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func TestConformance(t *testing.T) {
	persisttest.Run(t, func(t *testing.T) persisttest.Open {
		path := filepath.Join(t.TempDir(), "app.db")
		return func() (storage.Backend, error) { return sqlite.Open(path) }
	})
}

type notes struct{ Lines []string }

type jot struct {
	mvu.Cmd[notes]
	Line string
}

func onJot(n notes, c jot) notes { return notes{append(slices.Clip(n.Lines), c.Line)} }

// openNotes opens a store on a back end, which closing the provider closes.
func openNotes(b storage.Backend, opts ...mvu.StoreOption[notes]) (*mvu.Provider, *mvu.Store[notes], error) {
	p := mvu.NewProvider(mvu.Use(persist.New(b)))
	s, err := mvu.NewStore(p, "notes", notes{}, append(opts, mvu.On(onJot))...)
	return p, s, err
}

// run adds lines to the notes at path, and returns them all.
func run(path string, lines ...string) ([]string, error) {
	b, err := sqlite.Open(path)
	if err != nil {
		return nil, err
	}
	p, s, err := openNotes(b)
	if err != nil {
		return nil, errors.Join(err, p.Close())
	}
	for _, line := range lines {
		err = errors.Join(err, mvu.Dispatch(s, jot{Line: line}))
	}
	return s.State().Lines, errors.Join(err, p.Close())
}

func mustRun(t *testing.T, path string, lines ...string) []string {
	t.Helper()
	all, err := run(path, lines...)
	require.NoError(t, err)
	return all
}

func contentOf(t *testing.T, path string) []byte {
	t.Helper()
	content, err := os.ReadFile(path)
	require.NoError(t, err)
	return content
}

func namesIn(t *testing.T, dir string) (names []string) {
	t.Helper()
	entries, err := os.ReadDir(dir)
	require.NoError(t, err)
	for _, e := range entries {
		names = append(names, e.Name())
	}
	return names
}
