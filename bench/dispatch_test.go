package bench

import (
	"sync"
	"testing"

	"github.com/pawl/pawl/mvu"
)

// tally is the 32-byte state that every contender adds to.
type tally struct{ N, _, _, _ int64 }

type addTally struct {
	mvu.Cmd[tally]
	By int64
}

// step is too large for the runtime's table of small boxed integers, which
// would hide an allocation.
const step = 1000

func reduceTally(s tally, c addTally) tally { s.N += c.By; return s }

// contender is one way to keep a tally.
type contender interface {
	add(addTally)
	// total returns the tally once the observers have seen it.
	total() int64
}

// mutexTally is the floor: a mutex, and a reducer called through a func value.
type mutexTally struct {
	mu        sync.Mutex
	state     tally
	reduce    func(tally, addTally) tally
	observers []func(tally)
}

func newMutexTally(_ *testing.B, observers []func(tally)) contender {
	return &mutexTally{reduce: reduceTally, observers: observers}
}

func (m *mutexTally) add(c addTally) {
	m.mu.Lock()
	m.state = m.reduce(m.state, c)
	for _, observe := range m.observers {
		observe(m.state)
	}
	m.mu.Unlock()
}

func (m *mutexTally) total() int64 {
	m.mu.Lock()
	state := m.state
	m.mu.Unlock()
	return state.N
}

type pawlTally struct {
	b        *testing.B
	provider *mvu.Provider
	store    *mvu.Store[tally]
}

func newPawlTally(b *testing.B, observers []func(tally), opts ...mvu.Option) *pawlTally {
	p := mvu.NewProvider(opts...)
	b.Cleanup(func() { p.Close() })
	store, err := mvu.NewStore(p, "tally", tally{}, mvu.On(reduceTally))
	if err != nil {
		b.Fatal(err)
	}
	for _, observe := range observers {
		store.Subscribe(observe)
	}
	return &pawlTally{b, p, store}
}

func (p *pawlTally) add(c addTally) {
	if err := mvu.Dispatch(p.store, c); err != nil {
		p.b.Error(err)
	}
}

func (p *pawlTally) total() int64 {
	if err := p.provider.Idle(p.b.Context()); err != nil {
		p.b.Error(err)
	}
	return p.store.State().N
}

type maker func(b *testing.B, observers []func(tally)) contender

// runTally has some goroutines make b.N additions in all, and checks that each
// was made and that every observer saw the last.
func runTally(b *testing.B, newContender maker, observers, goroutines int) {
	seen := make([]int64, observers)
	fns := make([]func(tally), observers)
	for i := range fns {
		fns[i] = func(s tally) { seen[i] = s.N }
	}
	c := newContender(b, fns)
	b.ReportAllocs()
	b.ResetTimer()
	var wg sync.WaitGroup
	for g := range goroutines {
		wg.Go(func() {
			for range (b.N + g) / goroutines {
				c.add(addTally{By: step})
			}
		})
	}
	wg.Wait()
	total := c.total()
	b.StopTimer()
	for _, got := range append(seen, total) {
		if want := int64(b.N) * step; got != want {
			b.Fatalf("got a tally of %d, want %d", got, want)
		}
	}
}

func plainPawl(b *testing.B, observers []func(tally)) contender { return newPawlTally(b, observers) }

// BenchmarkDispatch has each contender do the same work. The first of each
// group is the one that the others are compared with.
func BenchmarkDispatch(b *testing.B) {
	contenders := []struct {
		name     string
		make     maker
		notifies bool // it can call an observer for every change
	}{
		{"mutex", newMutexTally, true},
		{"pawl", plainPawl, true},
		{"actor", newActorTally, true},
		{"bubbletea", newTeaTally, true},
		{"statedb", newStateDBTally, false},
	}
	for _, work := range []struct {
		name                  string
		observers, goroutines int
	}{{"bare", 0, 1}, {"1-observer", 1, 1}, {"100-observers", 100, 1}, {"64-goroutines", 0, 64}} {
		for _, c := range contenders {
			if work.observers == 0 || c.notifies {
				b.Run(work.name+"/"+c.name, func(b *testing.B) { runTally(b, c.make, work.observers, work.goroutines) })
			}
		}
	}
	b.Run("3-middleware/mutex", func(b *testing.B) { runTally(b, newMutexTally, 0, 1) })
	b.Run("3-middleware/pawl", func(b *testing.B) {
		pass := mvu.MiddlewareFunc(func(next mvu.Handler) mvu.Handler {
			return func(c *mvu.Call) error { return next(c) }
		})
		runTally(b, func(b *testing.B, _ []func(tally)) contender { return newPawlTally(b, nil, mvu.Use(pass, pass, pass)) }, 0, 1)
	})
}
