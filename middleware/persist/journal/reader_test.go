package journal_test

import (
	"context"
	"io/fs"
	"math"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/middleware/persist/journal"
	"github.com/pawl/pawl/middleware/persist/memory"
	"github.com/pawl/pawl/middleware/persist/storage"
	"github.com/pawl/pawl/mvu"
)

func TestStoresAndSnapshots(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		db := memory.New()
		p := provide(t, db)
		require.NoError(t, count(t, p, "a", 9007199254740992, 1).Close())
		time.Sleep(time.Hour)
		count(t, p, "a", 5)
		r := read(t, db, journal.Options{})

		stores, err := r.Stores(t.Context())
		require.NoError(t, err)
		assert.Equal(t, []journal.Store{{
			Name: "a", Seq: 3, Time: time.Now().UTC(), Commands: 3, Pending: 1, Snapshots: []storage.SnapshotID{{Seq: 0}, {Seq: 2}},
		}}, stores)

		for seq, want := range map[uint64]string{math.MaxUint64: `{"N":9007199254740993}`, 1: `{"N":0}`} {
			s, err := r.Snapshot(t.Context(), "a", seq)
			require.NoError(t, err)
			assert.Equal(t, want, string(s.JSON))
		}
		_, err = r.Snapshot(t.Context(), "b", math.MaxUint64)
		assert.ErrorIs(t, err, fs.ErrNotExist)
	})
}

func TestCommandsCrossPagesAndEndWhereTheJournalDid(t *testing.T) {
	db := memory.New()
	p := provide(t, db)
	assert.Empty(t, log(t, read(t, db, journal.Options{}), storage.Filter{}))
	count(t, p, "other", 7)
	a := count(t, p, "a", slices.Repeat([]int64{1}, 1100)...)
	r := read(t, db, journal.Options{})
	assert.Equal(t, []string{`1 other Add {"By":7}`, `2 a Add {"By":1}`}, log(t, r, storage.Filter{To: 2}))

	next := uint64(2)
	for c, err := range r.Commands(t.Context(), storage.Filter{Store: "a"}) {
		require.NoError(t, err)
		require.Equal(t, next, c.Seq)
		require.NoError(t, mvu.Dispatch(a, Add{}))
		next++
	}
	assert.EqualValues(t, 1102, next)
}

func TestFollow(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		db := memory.New()
		p := provide(t, db)
		a, b := count(t, p, "a", 1), count(t, p, "b", 1)
		r := read(t, db, journal.Options{})
		ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
		defer cancel()
		go func() {
			for range 2 {
				time.Sleep(time.Second)
				assert.NoError(t, mvu.DispatchAll(ctx, mvu.To(a, Add{}), mvu.To(b, Add{})))
			}
		}()
		follow := func(f storage.Filter) (seqs []uint64, end error) {
			for c, err := range r.Follow(ctx, f) {
				if end = err; err == nil {
					seqs = append(seqs, c.Seq)
				}
			}
			return seqs, end
		}
		seqs, end := follow(storage.Filter{Store: "a", To: 4})
		assert.Equal(t, []uint64{1, 3}, seqs)
		assert.NoError(t, end)

		seqs, end = follow(storage.Filter{From: 4})
		assert.Equal(t, []uint64{4, 5, 6}, seqs)
		assert.ErrorIs(t, end, context.DeadlineExceeded)
	})
}

func TestFollowEndsWhenTheJournalGoesBack(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		db := memory.New()
		a := count(t, provide(t, db), "a", 1)
		backup := db.Clone()
		require.NoError(t, mvu.Dispatch(a, Add{}))
		source := &struct{ storage.Source }{db}
		ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
		defer cancel()
		var end error
		for _, end = range read(t, source, journal.Options{}).Follow(ctx, storage.Filter{}) {
			source.Source = backup
		}
		assert.ErrorContains(t, end, "gone back from seq 2 to seq 1")
	})
}
