package crash_test

import (
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/middleware/persist/jsonfile"
	"github.com/pawl/pawl/middleware/persist/sqlite"
	"github.com/pawl/pawl/middleware/persist/storage"
)

// note records the writer's next acknowledgement, and reports whether there was one.
func (w writer) note(t *testing.T, acknowledged *[tellers]int) bool {
	if !w.acknowledged.Scan() {
		return false
	}
	var teller, number int
	_, err := fmt.Sscan(w.acknowledged.Text(), &teller, &number)
	require.NoError(t, err)
	require.Equal(t, acknowledged[teller]+1, number, "teller %d", teller)
	acknowledged[teller] = number
	return true
}

// kill sends SIGKILL, and records all that was acknowledged before it.
func (w writer) kill(t *testing.T, acknowledged *[tellers]int) {
	require.NoError(t, w.Process.Kill())
	for w.note(t, acknowledged) {
		continue
	}
	require.Error(t, w.Wait())
	require.Empty(t, fmt.Sprint(w.Stderr), "the writer failed by itself")
}

// copyOf copies a file and its log, so that it is the next writer that recovers
// the original, and can be killed while it does.
func copyOf(t *testing.T, path string) string {
	copied := filepath.Join(t.TempDir(), filepath.Base(path))
	for _, suffix := range []string{"", "-wal"} {
		content, err := os.ReadFile(path + suffix)
		if !errors.Is(err, fs.ErrNotExist) {
			require.NoError(t, err)
			require.NoError(t, os.WriteFile(copied+suffix, content, 0o600))
		}
	}
	return copied
}

func TestKilledAtRandomMoments(t *testing.T) {
	for name, kills := range map[string]int{"app.db": 200, "app.json": 50} {
		t.Run(name, func(t *testing.T) {
			path, random := filepath.Join(t.TempDir(), name), rand.New(rand.NewPCG(1, 2))
			var acknowledged [tellers]int
			inFlight := 0
			for round := range kills {
				w := startWriter(t, path)
				if round%4 != 0 { // the others fall while it creates or recovers the file
					require.True(t, w.note(t, &acknowledged), "the writer ended")
				}
				time.Sleep(time.Duration(random.Int64N(int64(20 * time.Millisecond))))
				w.kill(t, &acknowledged)

				stored := audit(t, copyOf(t, path))
				for teller, count := range stored {
					require.Contains(t, []int{0, 1}, count-acknowledged[teller], "round %d: teller %d was told of %d transfers, and has %d",
						round, teller, acknowledged[teller], count)
					inFlight += count - acknowledged[teller]
				}
				acknowledged = stored
			}
			t.Logf("transfers by teller: %v, of which %d were stored but not yet acknowledged", acknowledged, inFlight)
		})
	}
}

func TestASecondWriterWaitsForTheFirstToDie(t *testing.T) {
	for name, openReader := range map[string]func(string) (storage.Source, error){
		"app.db":   func(path string) (storage.Source, error) { return sqlite.OpenReader(path) },
		"app.json": func(path string) (storage.Source, error) { return jsonfile.OpenReader(path) },
	} {
		t.Run(name, func(t *testing.T) {
			path := filepath.Join(t.TempDir(), name)
			var acknowledged [tellers]int
			w := startWriter(t, path)
			require.True(t, w.note(t, &acknowledged))

			_, err := openFile(path)
			assert.ErrorIs(t, err, storage.ErrInUse)
			assert.ErrorContains(t, err, "is in use by another writer")
			r, err := openReader(path)
			require.NoError(t, err)
			defer func() { require.NoError(t, r.Close()) }()
			for range 20 {
				verify(t, r)
			}

			w.kill(t, &acknowledged)
			verify(t, r)
			assert.NotZero(t, audit(t, path), "and the open reader does not keep a writer out")
		})
	}
}
