package bench

import (
	"io"
	"strconv"
	"testing"

	"github.com/pawl/pawl/devtools"
	"github.com/pawl/pawl/mvu"
)

// BenchmarkRecorder sets a recorded dispatch beside the mutex floor, of which it
// may cost 20 times, and shows that the size of the state does not matter.
func BenchmarkRecorder(b *testing.B) {
	run := func(name string, open func(*testing.B) contender) {
		b.Run(name, func(b *testing.B) {
			c := open(b)
			b.ReportAllocs()
			for b.Loop() {
				c.add(addTally{By: step})
			}
			if got, want := c.total(), int64(b.N)*step; got != want {
				b.Fatalf("the total is %d, want %d", got, want)
			}
		})
	}
	run("floor", func(b *testing.B) contender { return newMutexTally(b, nil) })
	run("on", func(b *testing.B) contender { return newPawlTally(b, nil, mvu.Use(devtools.NewRecorder())) })
	run("followed", func(b *testing.B) contender {
		rec := devtools.NewRecorder()
		go func() {
			for status, err := rec.Log().Status(), error(nil); err == nil; {
				status, err = rec.Log().Wait(b.Context(), status.Revision)
			}
		}()
		return newPawlTally(b, nil, mvu.Use(rec))
	})
	run("call-sites", func(b *testing.B) contender {
		return newPawlTally(b, nil, mvu.Use(devtools.NewRecorder(devtools.CallSites())))
	})
	b.Run("command-with-text", func(b *testing.B) {
		type label struct {
			mvu.Cmd[tally]
			Text string
		}
		p := mvu.NewProvider(mvu.Use(devtools.NewRecorder()))
		defer p.Close()
		store, err := mvu.NewStore(p, "tally", tally{}, mvu.On(func(s tally, c label) tally { s.N += int64(len(c.Text)); return s }))
		text := b.Name()
		b.ReportAllocs()
		for b.Loop() && err == nil {
			err = mvu.Dispatch(store, label{Text: text})
		}
		if err != nil {
			b.Fatal(err)
		}
	})
	for _, books := range []int{0, 100, 100_000} {
		benchmarkMiddleware(b, "items="+strconv.Itoa(books), books, devtools.NewRecorder())
	}
}

// BenchmarkRecordedLog measures the questions that the inspector asks of 100,000 entries.
func BenchmarkRecordedLog(b *testing.B) {
	const entries = 100_000
	rec := devtools.NewRecorder()
	app, log, ctx := newPawlTally(b, nil, mvu.Use(rec)), rec.Log(), b.Context()
	for range entries {
		app.add(addTally{By: step})
	}
	run := func(name string, ask func() error) {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				if err := ask(); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
	run("state", func() error { _, err := log.StateAt(ctx, entries/2); return err })
	run("diff", func() error { _, err := log.Diff(ctx, entries/2); return err })
	run("blame", func() error {
		_, err := log.Blame(ctx, devtools.Query{Store: "tally", NewestFirst: true, Limit: 50}, "N")
		return err
	})
	run("search", func() error { log.Count(devtools.Query{Text: "absent"}); return nil })
	run("export", func() error { return log.Export(ctx, io.Discard) })
}
