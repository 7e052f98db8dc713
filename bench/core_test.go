package bench

import (
	"strconv"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/pawl/pawl/mvu"
)

// BenchmarkState reads a state while another goroutine writes it.
func BenchmarkState(b *testing.B) {
	run := func(name string, open func(*testing.B) (c contender, read func() int64)) {
		b.Run(name, func(b *testing.B) {
			c, read := open(b)
			var stop atomic.Bool
			var writer sync.WaitGroup
			defer writer.Wait()
			defer stop.Store(true)
			writer.Go(func() {
				for !stop.Load() {
					c.add(addTally{By: step})
				}
			})
			b.ReportAllocs()
			var last int64
			for b.Loop() {
				now := read()
				if now < last {
					b.Fatalf("read %d after %d", now, last)
				}
				last = now
			}
		})
	}
	run("mutex", func(b *testing.B) (contender, func() int64) {
		m := newMutexTally(b, nil)
		return m, m.total
	})
	run("pawl", func(b *testing.B) (contender, func() int64) {
		p := newPawlTally(b, nil)
		return p, func() int64 { return p.store.State().N }
	})
}

// BenchmarkStalledWatch dispatches while a latest-value consumer takes nothing.
func BenchmarkStalledWatch(b *testing.B) {
	runTally(b, func(b *testing.B, _ []func(tally)) contender {
		p, stalled := newPawlTally(b, nil), make(chan struct{})
		go func() {
			for range p.store.Watch(b.Context()) {
				close(stalled)
				<-b.Context().Done()
			}
		}()
		<-stalled
		return p
	}, 0, 1)
}

type retitle struct {
	mvu.Cmd[shelf]
	Title string
}

// BenchmarkEdit changes one book's title through a draft.
func BenchmarkEdit(b *testing.B) {
	for _, books := range []int{1, 100, 10_000} {
		b.Run("items="+strconv.Itoa(books), func(b *testing.B) {
			initial := shelf{Books: make([]shelfBook, books)}
			for i := range initial.Books {
				initial.Books[i] = shelfBook{Title: strconv.Itoa(i), Tags: []string{"new"}}
			}
			store, err := mvu.NewStore(mvu.NewProvider(), "shelf", initial, mvu.Edit(func(s *shelf, c retitle) error {
				s.Visits++
				s.Books[0].Title = c.Title
				return nil
			}))
			if err != nil {
				b.Fatal(err)
			}
			titles := [2]string{"odd", "even"}
			for i := 0; b.Loop(); i++ {
				if err := mvu.Dispatch(store, retitle{Title: titles[i%2]}); err != nil {
					b.Fatal(err)
				}
			}
			if got := store.State().Visits; got != b.N {
				b.Fatalf("%d commands were reduced, want %d", got, b.N)
			}
		})
	}
}
