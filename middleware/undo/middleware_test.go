package undo_test

import (
	"context"
	"errors"
	"path/filepath"
	"slices"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/pawl/pawl/internal/peer"
	"github.com/pawl/pawl/middleware"
	"github.com/pawl/pawl/middleware/persist"
	"github.com/pawl/pawl/middleware/persist/sqlite"
	"github.com/pawl/pawl/middleware/persist/storage"
	"github.com/pawl/pawl/middleware/undo"
	"github.com/pawl/pawl/mvu"
)

// flaky is a real back end that can refuse records, and snapshots. Without
// snapshots, a restart has only the journal to go on, as after a crash.
type flaky struct {
	storage.Backend
	full, crashed bool
}

func (f *flaky) Append(ctx context.Context, after uint64, records []storage.Record) error {
	if f.full {
		return errDisk
	}
	return f.Backend.Append(ctx, after, records)
}

func (f *flaky) Save(ctx context.Context, snapshot storage.Snapshot, drop storage.Drop) error {
	if f.crashed {
		return nil
	}
	return f.Backend.Save(ctx, snapshot, drop)
}

func TestWithSQLite(t *testing.T) {
	for name, journalFirst := range map[string]bool{"journal first": true, "journal last": false} {
		t.Run(name, func(t *testing.T) {
			path := filepath.Join(t.TempDir(), "doc.db")
			open := func() (editor, *flaky) {
				db, err := sqlite.Open(path)
				require.NoError(t, err)
				backend := &flaky{Backend: db}
				mw := []mvu.Middleware{undo.Middleware(), persist.New(backend)}
				if journalFirst {
					slices.Reverse(mw)
				}
				return editorOn(t, newProvider(t, mw...), skipping("Zoom")), backend
			}

			e, backend := open()
			e.do(Write{Line: "a"}, Write{Line: "b"}, Zoom{By: 1}, Write{Line: "c"})
			e.undo()
			e.undo()
			backend.full = true
			assert.ErrorIs(t, e.history.Redo(t.Context()), errDisk)
			backend.full = false
			e.redo()
			e.do(Rename{Title: "x"})
			live := Doc{Lines: []string{"a", "b"}, Title: "x", Zoom: 1}
			e.is(live, 3, 0)
			backend.crashed = true
			require.NoError(t, e.p.Close())

			e, _ = open()
			e.is(live, 0, 0)
			e.do(Write{Line: "d"})
			e.undo()
			require.NoError(t, e.p.Close())

			e, _ = open()
			e.is(live, 0, 0)
		})
	}
}

func TestManyGoroutinesOnOneJournal(t *testing.T) {
	db, err := sqlite.Open(filepath.Join(t.TempDir(), "doc.db"))
	require.NoError(t, err)
	e := newEditor(t, undo.Options[Doc]{Limit: 1000}, persist.New(db))

	var watcher, editors sync.WaitGroup
	var watched undo.Status
	watcher.Go(func() {
		for watched = range e.history.Status().Watch(t.Context()) {
			continue
		}
	})
	for range 8 {
		editors.Go(func() {
			for range 10 {
				assert.NoError(t, mvu.Dispatch(e.doc, Zoom{By: 1}))
				assert.NoError(t, mvu.Dispatch(e.doc, Zoom{By: 1}))
				assert.NoError(t, e.history.Undo(t.Context()))
			}
		})
	}
	editors.Wait()
	status := e.history.Status().State()
	assert.Equal(t, 80, status.Undos)
	for n := 80; n > 0; n-- {
		require.Equal(t, n, e.doc.State().Zoom)
		e.undo()
	}
	require.NoError(t, e.p.Close())
	watcher.Wait()
	assert.Equal(t, undo.Status{Redos: 80 + status.Redos}, watched)
}

// The model keeps whole documents on two stacks, with the skipped zoom apart.
func TestAgainstAModel(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		limit, d := rapid.IntRange(1, 5).Draw(t, "limit"), new(disk)
		p := mvu.NewProvider(mvu.Use(undo.Middleware(), d, middleware.Guard()))
		defer p.Close()
		doc, err := mvu.NewStore(p, "doc", Doc{}, editing)
		require.NoError(t, err)
		opts := skipping("Zoom")
		opts.Limit, opts.Group = limit, func(last, next undo.Change[Doc]) bool {
			return last.Command == Write{Line: "+"} && next.Command == Write{Line: "+"}
		}
		history, err := undo.Track(doc, opts)
		require.NoError(t, err)

		var now []string
		var past, future [][]string
		zoom, grouping := 0, false
		attempt := func(t *rapid.T, fn func() error, want error) bool {
			if want == nil && rapid.IntRange(0, 5).Draw(t, "disk") == 0 {
				want, d.write = errDisk, func() error { return errDisk }
				defer func() { d.write = nil }()
			}
			require.ErrorIs(t, fn(), want)
			return want == nil
		}
		move := func(t *rapid.T, fn func(context.Context) error, from, to *[][]string) {
			var want error
			if len(*from) == 0 {
				want = undo.ErrEmpty
			}
			if attempt(t, func() error { return fn(t.Context()) }, want) {
				n := len(*from) - 1
				*to = append(*to, now)
				now, *from, grouping = (*from)[n], (*from)[:n], false
			}
		}
		t.Repeat(map[string]func(*rapid.T){
			"write": func(t *rapid.T) {
				text := rapid.SliceOfN(rapid.SampledFrom([]string{"a", "b", "+"}), 1, 3).Draw(t, "lines")
				var steps []mvu.Step
				for _, line := range text {
					steps = append(steps, mvu.To(doc, Write{Line: line}))
				}
				if !attempt(t, func() error { return mvu.DispatchAll(t.Context(), steps...) }, nil) {
					return
				}
				if !grouping || text[0] != "+" {
					past = append(past[max(0, len(past)+1-limit):], now)
				}
				now, future, grouping = slices.Concat(now, text), nil, text[len(text)-1] == "+"
			},
			"zoom": func(t *rapid.T) {
				if attempt(t, func() error { return mvu.Dispatch(doc, Zoom{By: 1}) }, nil) {
					zoom++
				}
			},
			"refused": func(t *rapid.T) {
				attempt(t, func() error { return mvu.Dispatch(doc, Write{Line: "bad"}) }, errRefused)
			},
			"undo": func(t *rapid.T) { move(t, history.Undo, &past, &future) },
			"redo": func(t *rapid.T) { move(t, history.Redo, &future, &past) },
			"another node": func(t *rapid.T) {
				if rapid.IntRange(0, 3).Draw(t, "commits") == 0 {
					require.NoError(t, peer.Commit(p, 0, mvu.To(doc, Write{Line: "theirs"})))
					now, past, future, grouping = slices.Concat(now, []string{"theirs"}), nil, nil, false
				}
			},
			"": func(t *rapid.T) {
				require.Equal(t, Doc{Lines: now, Zoom: zoom}, doc.State())
				require.Equal(t, undo.Status{Undos: len(past), Redos: len(future)}, history.Status().State())
			},
		})
	})
}

// Here the skipped command and the steps do get in each other's way.
func TestNoMoveLosesASkippedCommand(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p := mvu.NewProvider(mvu.Use(undo.Middleware(), middleware.Guard()))
		defer p.Close()
		doc, err := mvu.NewStore(p, "doc", Doc{}, editing)
		require.NoError(t, err)
		history, err := undo.Track(doc, undo.Options[Doc]{Skip: func(c undo.Change[Doc]) bool { return c.Command == Write{Line: "kept"} }})
		require.NoError(t, err)

		kept := 0
		move := func(fn func(context.Context) error) func(*rapid.T) {
			return func(t *rapid.T) {
				if err := fn(t.Context()); !errors.Is(err, undo.ErrEmpty) {
					require.NoError(t, err)
				}
			}
		}
		t.Repeat(map[string]func(*rapid.T){
			"skipped": func(t *rapid.T) { require.NoError(t, mvu.Dispatch(doc, Write{Line: "kept"})); kept++ },
			"write":   func(t *rapid.T) { require.NoError(t, mvu.Dispatch(doc, Write{Line: "a"})) },
			"zoom":    func(t *rapid.T) { require.NoError(t, mvu.Dispatch(doc, Zoom{By: 1})) },
			"undo":    move(history.Undo),
			"redo":    move(history.Redo),
			"": func(t *rapid.T) {
				require.Len(t, slices.DeleteFunc(slices.Clone(doc.State().Lines), func(line string) bool { return line != "kept" }), kept)
			},
		})
	})
}
