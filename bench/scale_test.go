package bench

import (
	"runtime"
	"slices"
	"strconv"
	"testing"

	"github.com/pawl/pawl/mvu"
)

func liveHeap() float64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return float64(stats.HeapAlloc)
}

// BenchmarkScale sets a large provider, and a store of many commands, beside small ones.
func BenchmarkScale(b *testing.B) {
	b.Run("stores/one", func(b *testing.B) { benchmarkStores(b, 1, 1) })
	b.Run("stores/one-of-100k", func(b *testing.B) { benchmarkStores(b, 100_000, 1) })
	b.Run("stores/100k-in-turn", func(b *testing.B) { benchmarkStores(b, 100_000, 100_000) })
	kinds := slices.Concat(hundredKinds[[0]bool](), hundredKinds[[1]bool]())
	b.Run("command-types/one", func(b *testing.B) { benchmarkKinds(b, kinds[:1], 1) })
	b.Run("command-types/one-of-200", func(b *testing.B) { benchmarkKinds(b, kinds, 1) })
	b.Run("command-types/200-in-turn", func(b *testing.B) { benchmarkKinds(b, kinds, 200) })
}

// benchmarkStores opens n stores, weighs them, and dispatches to some in turn.
func benchmarkStores(b *testing.B, n, used int) {
	p, stores := mvu.NewProvider(), make([]*mvu.Store[tally], n)
	defer p.Close()
	heap, goroutines := liveHeap(), runtime.NumGoroutine()
	for i := range stores {
		var err error
		stores[i], err = mvu.NewStore(p, strconv.Itoa(i), tally{}, mvu.On(reduceTally))
		failOn(b, err)
	}
	heap = liveHeap() - heap
	if more := runtime.NumGoroutine() - goroutines; more > 0 {
		b.Fatalf("idle stores have %d goroutines", more)
	}
	b.ReportAllocs()
	for i := 0; b.Loop(); {
		if err := mvu.Dispatch(stores[i], addTally{By: step}); err != nil {
			b.Fatal(err)
		}
		if i++; i == used {
			i = 0
		}
	}
	checkTallies(b, stores...)
	if n > 1 {
		b.ReportMetric(heap/float64(n), "B/store")
	}
}

func checkTallies(b *testing.B, stores ...*mvu.Store[tally]) {
	var total int64
	for _, s := range stores {
		total += s.State().N
	}
	if want := int64(b.N) * step; total != want {
		b.Fatalf("got a tally of %d, want %d", total, want)
	}
}

// kind is one command type.
type kind struct {
	reducer  mvu.Reducer[tally]
	dispatch func(*mvu.Store[tally]) error
}

// numbered is a different command for each three digits, which are array types.
type numbered[Hundreds, Tens, Ones any] struct {
	mvu.Cmd[tally]
	By int64
}

func kindOf[H, T, O any]() kind {
	return kind{
		mvu.On(func(s tally, c numbered[H, T, O]) tally { s.N += c.By; return s }),
		func(s *mvu.Store[tally]) error { return mvu.Dispatch(s, numbered[H, T, O]{By: step}) },
	}
}

func tenKinds[H, T any]() []kind {
	return []kind{
		kindOf[H, T, [0]bool](), kindOf[H, T, [1]bool](), kindOf[H, T, [2]bool](), kindOf[H, T, [3]bool](), kindOf[H, T, [4]bool](),
		kindOf[H, T, [5]bool](), kindOf[H, T, [6]bool](), kindOf[H, T, [7]bool](), kindOf[H, T, [8]bool](), kindOf[H, T, [9]bool](),
	}
}

func hundredKinds[H any]() []kind {
	return slices.Concat(
		tenKinds[H, [0]bool](), tenKinds[H, [1]bool](), tenKinds[H, [2]bool](), tenKinds[H, [3]bool](), tenKinds[H, [4]bool](),
		tenKinds[H, [5]bool](), tenKinds[H, [6]bool](), tenKinds[H, [7]bool](), tenKinds[H, [8]bool](), tenKinds[H, [9]bool](),
	)
}

// benchmarkKinds gives a store the reducers of all kinds, and dispatches some in turn.
func benchmarkKinds(b *testing.B, kinds []kind, used int) {
	p := mvu.NewProvider()
	defer p.Close()
	var reducers []mvu.StoreOption[tally]
	for _, k := range kinds {
		reducers = append(reducers, k.reducer)
	}
	store, err := mvu.NewStore(p, "tally", tally{}, reducers...)
	failOn(b, err)
	b.ReportAllocs()
	for i := 0; b.Loop(); {
		if err := kinds[i].dispatch(store); err != nil {
			b.Fatal(err)
		}
		if i++; i == used {
			i = 0
		}
	}
	checkTallies(b, store)
}
