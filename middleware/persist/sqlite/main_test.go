package sqlite_test

import (
	"path/filepath"
	"testing"

	"go.uber.org/goleak"

	"github.com/pawl/pawl/middleware/persist/persisttest"
	"github.com/pawl/pawl/middleware/persist/sqlite"
	"github.com/pawl/pawl/middleware/persist/storage"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func TestConformance(t *testing.T) {
	persisttest.Run(t, func(t *testing.T) persisttest.Open {
		path := filepath.Join(t.TempDir(), "app.db")
		return func() (storage.Backend, error) { return sqlite.Open(path) }
	})
}
