package crash_test

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"sync"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/middleware/persist"
	"github.com/pawl/pawl/middleware/persist/storage"
	"github.com/pawl/pawl/mvu"
)

var errInjected = errors.New("injected")

// fault is how the calls of a back end fail, from a chosen one on.
type fault struct {
	name        string
	takesEffect bool // the chosen call does its work, and cannot say so
	lasts       bool // all later calls fail too
}

type faulty struct {
	storage.Backend
	fault
	at int

	mu    sync.Mutex
	calls int
	hit   string
}

func (f *faulty) call(name string, proceed func() error) error {
	f.mu.Lock()
	f.calls++
	n := f.calls
	if n == f.at {
		f.hit = name
	}
	f.mu.Unlock()
	switch {
	case n < f.at || n > f.at && !f.lasts:
		return proceed()
	case n == f.at && f.takesEffect:
		return errors.Join(errInjected, mvu.ErrUnknownOutcome, proceed())
	}
	return errInjected
}

func (f *faulty) View(ctx context.Context, fn func(storage.View) error) error {
	return f.call("View", func() error { return f.Backend.View(ctx, fn) })
}

func (f *faulty) Append(ctx context.Context, after uint64, records []storage.Record) error {
	return f.call("Append", func() error { return f.Backend.Append(ctx, after, records) })
}

func (f *faulty) Save(ctx context.Context, s storage.Snapshot, drop storage.Drop) error {
	return f.call("Save", func() error { return f.Backend.Save(ctx, s, drop) })
}

func (f *faulty) Delete(ctx context.Context, store string) error {
	return f.call("Delete", func() error { return f.Backend.Delete(ctx, store) })
}

func (f *faulty) Advance(ctx context.Context, seq uint64) error {
	return f.call("Advance", func() error { return f.Backend.Advance(ctx, seq) })
}

func (f *faulty) Close() error {
	return errors.Join(f.Backend.Close(), f.call("Close", func() error { return nil }))
}

// live runs a program twice on the file, through every kind of back-end call. It
// returns how many transfers must be stored, and how many errors it was told of.
func live(t *testing.T, path string, f *faulty) (transfers, failures int) {
	failed := func(err error) bool {
		if err != nil {
			assert.ErrorIs(t, err, errInjected)
			failures++
		}
		return err != nil
	}
	for range 2 {
		var err error
		f.Backend, err = openFile(path)
		require.NoError(t, err)
		b, err := openBank(f, mvu.OnError(func(err error) { failed(err) }))
		if failed(err) {
			continue
		}
		for range 6 {
			before := b.Snapshot().States
			err := b.transfer(0, transfers+1)
			synctest.Wait() // for any snapshot, so that the calls come in one order
			if err == nil || errors.Is(err, mvu.ErrUnknownOutcome) {
				transfers++
			}
			if failed(err) {
				assert.Equal(t, before, b.Snapshot().States)
			}
		}
		failed(b.journal.Delete(t.Context(), "retired"))
		if unsaved, err := mvu.NewStore(b.Provider, "unsaved", book{}, mvu.On(enter), persist.Skip[book]()); !failed(err) {
			require.NoError(t, mvu.Dispatch(unsaved, transfer{}))
		}
		failed(b.Close())
	}
	return transfers, failures
}

func TestAFailureAtEachBackendCall(t *testing.T) {
	for _, kind := range []fault{{"once", false, false}, {"for good", false, true}, {"unseen", true, false}, {"unseen, then for good", true, true}} {
		t.Run(kind.name, func(t *testing.T) {
			hit := map[string]bool{}
			for at, more := 1, true; more; at++ {
				t.Run(fmt.Sprint("call ", at), func(t *testing.T) {
					synctest.Test(t, func(t *testing.T) {
						path, f := filepath.Join(t.TempDir(), "app.db"), &faulty{fault: kind, at: at}
						more = false
						transfers, failures := live(t, path, f)
						if more = f.hit != ""; more {
							hit[f.hit] = true
							assert.Positive(t, failures, "a failed %s went unreported", f.hit)
						}
						assert.Equal(t, transfers, audit(t, path)[0], "after a failed %s", f.hit)
					})
				})
			}
			assert.Equal(t, map[string]bool{"View": true, "Append": true, "Save": true, "Delete": true, "Advance": true, "Close": true}, hit)
		})
	}
}
