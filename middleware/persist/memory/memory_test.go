package memory_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"github.com/pawl/pawl/middleware/persist/memory"
	"github.com/pawl/pawl/middleware/persist/persisttest"
	"github.com/pawl/pawl/middleware/persist/storage"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func TestConformance(t *testing.T) {
	persisttest.Run(t, func(*testing.T) persisttest.Open {
		db := memory.New()
		return func() (storage.Backend, error) {
			db = db.Clone()
			return db, nil
		}
	})
}

func TestCloneAndOriginalGoTheirOwnWays(t *testing.T) {
	db := memory.New()
	require.NoError(t, db.Append(t.Context(), 0, []storage.Record{{Seq: 1}, {Seq: 2}, {Seq: 3}}))
	clone := db.Clone()
	require.NoError(t, db.Append(t.Context(), 3, []storage.Record{{Seq: 4, Name: "original"}}))
	require.NoError(t, clone.Append(t.Context(), 3, []storage.Record{{Seq: 4, Name: "clone"}}))

	var names []string
	for _, source := range []*memory.DB{db, clone} {
		require.NoError(t, source.View(t.Context(), func(v storage.View) error {
			for r, err := range v.Records(storage.Filter{From: 4}) {
				require.NoError(t, err)
				names = append(names, r.Name)
			}
			return nil
		}))
	}
	assert.Equal(t, []string{"original", "clone"}, names)
}
