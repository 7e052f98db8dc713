// Package persisttest checks that a back end keeps the contract in package storage.
//
//	func TestConformance(t *testing.T) {
//		persisttest.Run(t, func(t *testing.T) persisttest.Open {
//			path := filepath.Join(t.TempDir(), "app.db")
//			return func() (storage.Backend, error) { return sqlite.Open(path) }
//		})
//	}
//
// It does not check durability against a crash, nor whether a second writer is let in.
package persisttest

import (
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/middleware/persist/storage"
)

// Open opens one place for data: empty at first, and afterwards as it was left.
// The suite closes each back end before it opens the next.
type Open func() (storage.Backend, error)

// Run runs the suite as subtests of t. newPlace is called once for each.
func Run(t *testing.T, newPlace func(*testing.T) Open) {
	for _, c := range []struct {
		name  string
		check func(*subject)
	}{
		{"StartsEmpty", startsEmpty},
		{"KeepsEveryByte", keepsEveryByte},
		{"AppendsOnlyAtTheExpectedPosition", appendsAtPosition},
		{"AppendsAllOrNothing", appendsAllOrNothing},
		{"Filters", filters},
		{"OrdersAndReplacesSnapshots", ordersSnapshots},
		{"DropsOnlyWhatItIsTold", drops},
		{"HeadNeverFalls", headNeverFalls},
		{"FillsAllOrNothing", fills},
		{"ViewsAreOfOneMoment", viewsAreStable},
		{"OneOfRacingAppendsWins", racingAppends},
		{"RefusesWorkWhenCancelledOrClosed", refusesWork},
		{"RestoresAProvidersStores", restoresStores},
		{"ExportsAndImports", exportsAndImports},
	} {
		t.Run(c.name, func(t *testing.T) {
			s := &subject{t: t, open: newPlace(t)}
			t.Cleanup(s.close)
			s.reopen()
			c.check(s)
		})
	}
}

// subject is the back end under test.
type subject struct {
	storage.Backend
	t    *testing.T
	open Open
}

func (s *subject) close() {
	if s.Backend != nil {
		require.NoError(s.t, s.Close())
	}
}

func (s *subject) reopen() {
	s.close()
	s.Backend = nil
	b, err := s.open()
	require.NoError(s.t, err)
	s.Backend = b
}

// contents is all that a view shows.
type contents struct {
	Head      storage.Head
	Stores    []string
	Snapshots []storage.Snapshot
	Records   []storage.Record
}

func (s *subject) view(fn func(storage.View)) {
	s.t.Helper()
	require.NoError(s.t, s.View(s.t.Context(), func(v storage.View) error { fn(v); return nil }))
}

func (s *subject) read(v storage.View) (c contents) {
	s.t.Helper()
	var err error
	c.Head, err = v.Head()
	require.NoError(s.t, err)
	names, err := v.Stores()
	require.NoError(s.t, err)
	c.Stores = append(c.Stores, names...)
	for _, name := range names {
		listed, err := v.Snapshots(name)
		require.NoError(s.t, err)
		for _, l := range listed {
			require.Empty(s.t, l.Data, "Snapshots must leave out the data")
			whole, err := v.Snapshot(name, l.SnapshotID)
			require.NoError(s.t, err)
			whole.Data = append([]byte(nil), whole.Data...) // nil and empty are one
			l.Data = whole.Data
			require.Equal(s.t, whole, l, "Snapshots and Snapshot must agree")
			c.Snapshots = append(c.Snapshots, whole)
		}
	}
	c.Records = s.records(v, storage.Filter{})
	require.NoError(s.t, v.Check())
	return c
}

func (s *subject) records(v storage.View, f storage.Filter) (all []storage.Record) {
	s.t.Helper()
	for r, err := range v.Records(f) {
		require.NoError(s.t, err)
		r.Data = append([]byte(nil), r.Data...)
		all = append(all, r)
	}
	return all
}

// holds checks the contents, both now and after reopening.
func (s *subject) holds(want contents) {
	s.t.Helper()
	s.view(func(v storage.View) { require.Equal(s.t, want, s.read(v)) })
	s.reopen()
	s.view(func(v storage.View) { require.Equal(s.t, want, s.read(v), "after reopening") })
}

func (s *subject) append(after uint64, records ...storage.Record) {
	s.t.Helper()
	require.NoError(s.t, s.Append(s.t.Context(), after, records))
}

func (s *subject) save(snapshots ...storage.Snapshot) {
	s.t.Helper()
	for _, snap := range snapshots {
		require.NoError(s.t, s.Save(s.t.Context(), snap, storage.Drop{}))
	}
}

func at(seq uint64) time.Time { return time.Date(2026, 1, 2, 3, 4, int(seq%1000), 5, time.UTC) }

func record(store, name string, seq uint64) storage.Record {
	r := storage.Record{Seq: seq, Commit: seq, Time: at(seq), Store: store, Name: name}
	r.Data = fmt.Appendf(nil, `{"By":%d}`, seq)
	r.Sum = r.Checksum()
	return r
}

func snapshot(store string, seq uint64, version int, data string) storage.Snapshot {
	s := storage.Snapshot{Store: store, SnapshotID: storage.SnapshotID{Seq: seq, Version: version}, Time: at(seq)}
	s.Data = []byte(data)
	s.Sum = s.Checksum()
	return s
}
