package persist_test

import (
	"context"
	"errors"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/internal/seeded"
	"github.com/pawl/pawl/middleware/persist"
	"github.com/pawl/pawl/middleware/persist/internal/table"
	"github.com/pawl/pawl/middleware/persist/memory"
	"github.com/pawl/pawl/middleware/persist/storage"
	"github.com/pawl/pawl/mvu"
)

func TestMain(m *testing.M) { seeded.Main(m) }

// app is one run of a program, on a back end in memory.
type app struct {
	*mvu.Provider
	t       *testing.T
	db      *flaky
	journal *persist.Journal

	mu       sync.Mutex
	reported []error
}

func start(t *testing.T, opts ...persist.Option) *app { return startOn(t, memory.New(), opts...) }

func startOn(t *testing.T, db *memory.DB, opts ...persist.Option) *app {
	a := &app{t: t, db: &flaky{DB: db}}
	a.journal = persist.New(a.db, opts...)
	a.Provider = mvu.NewProvider(mvu.Use(a.journal), mvu.OnError(func(err error) {
		a.mu.Lock()
		defer a.mu.Unlock()
		a.reported = append(a.reported, err)
	}))
	t.Cleanup(func() {
		a.db.fail(nil)
		assert.NoError(t, a.Close())
		assert.Empty(t, a.takeReported())
	})
	return a
}

func (a *app) takeReported() []error {
	a.mu.Lock()
	defer a.mu.Unlock()
	taken := a.reported
	a.reported = nil
	return taken
}

// crash starts the next run on what is stored now.
func (a *app) crash(opts ...persist.Option) *app { return startOn(a.t, a.db.Clone(), opts...) }

// restart closes this run cleanly, and starts the next.
func (a *app) restart(opts ...persist.Option) *app {
	require.NoError(a.t, a.Close())
	return a.crash(opts...)
}

// eitherWay checks the next run after a crash, and then after a clean Close.
func (a *app) eitherWay(check func(next *app), opts ...persist.Option) {
	check(a.crash(opts...))
	check(a.restart(opts...))
}

// stored returns everything in the back end.
func (a *app) stored() (data table.Data) {
	require.NoError(a.t, a.db.Clone().View(context.Background(), func(v storage.View) error {
		data = v.(table.Data)
		return nil
	}))
	return data
}

func open[S any](a *app, name string, initial S, opts ...mvu.StoreOption[S]) *mvu.Store[S] {
	a.t.Helper()
	s, err := mvu.NewStore(a.Provider, name, initial, opts...)
	require.NoError(a.t, err)
	return s
}

func refusal[S any](a *app, name string, initial S, opts ...mvu.StoreOption[S]) error {
	a.t.Helper()
	before := a.stored()
	_, err := mvu.NewStore(a.Provider, name, initial, opts...)
	require.Error(a.t, err)
	assert.Equal(a.t, before, a.stored(), "a store that is refused must change nothing")
	return err
}

func (a *app) counter(name string, opts ...mvu.StoreOption[Counter]) *mvu.Store[Counter] {
	a.t.Helper()
	return open(a, name, Counter{}, append(opts, mvu.On(add))...)
}

func send[S any](t *testing.T, s *mvu.Store[S], commands ...mvu.Command[S]) {
	t.Helper()
	for _, c := range commands {
		require.NoError(t, mvu.Dispatch(s, c))
	}
}

var errDisk = errors.New("the disk is full")

// flaky is a back end whose calls can be made to fail.
type flaky struct {
	*memory.DB
	mu   sync.Mutex
	hook func(call string, proceed func() error) error
}

func (f *flaky) fail(hook func(call string, proceed func() error) error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.hook = hook
}

func (f *flaky) failEvery(failing string) {
	f.fail(func(call string, proceed func() error) error {
		if call == failing {
			return errDisk
		}
		return proceed()
	})
}

func (f *flaky) call(name string, proceed func() error) error {
	f.mu.Lock()
	hook := f.hook
	f.mu.Unlock()
	if hook == nil {
		return proceed()
	}
	return hook(name, proceed)
}

func (f *flaky) View(ctx context.Context, fn func(storage.View) error) error {
	return f.call("View", func() error { return f.DB.View(ctx, fn) })
}

func (f *flaky) Append(ctx context.Context, after uint64, records []storage.Record) error {
	return f.call("Append", func() error { return f.DB.Append(ctx, after, records) })
}

func (f *flaky) Save(ctx context.Context, s storage.Snapshot, drop storage.Drop) error {
	return f.call("Save", func() error { return f.DB.Save(ctx, s, drop) })
}

// altered returns a back end with the app's data, as change leaves it.
func (a *app) altered(change func(storage.Entry) (keep bool)) *memory.DB {
	data, db := a.stored(), memory.New()
	var entries []storage.Entry
	for _, all := range data.Saved {
		for _, s := range all {
			entries = append(entries, storage.Entry{Snapshot: &s})
		}
	}
	for _, r := range data.Log {
		entries = append(entries, storage.Entry{Record: &r})
	}
	require.NoError(a.t, db.Fill(a.t.Context(), data.Position, func(yield func(storage.Entry, error) bool) {
		for _, e := range entries {
			if change(e) && !yield(e, nil) {
				return
			}
		}
	}))
	return db
}
