//pawlvet:ignore-file these tests count the runs of pure functions

package mvu_test

import (
	"errors"
	"fmt"
	"sync"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/pawl/pawl/mvu"
)

func TestDerivedIsLazyAndComputesOncePerCommit(t *testing.T) {
	eachRoute(t, func(t *testing.T, route mvu.Option) {
		p := newProvider(t, route)
		a, b, unrelated := newCounter(t, p, "a"), newCounter(t, p, "b"), newCounter(t, p, "unrelated")
		runs := map[string]int{}
		sum := mvu.Derive(p, "sum", func(r *mvu.Reader) int { runs["sum"]++; return a.Read(r).N + b.Read(r).N })
		double := mvu.Derive(p, "double", func(r *mvu.Reader) int { runs["double"]++; return 2 * sum.Read(r) })
		top := mvu.Derive(p, "top", func(r *mvu.Reader) int { runs["top"]++; return sum.Read(r) + double.Read(r) })

		require.NoError(t, mvu.Dispatch(a, Add{By: 1}))
		assert.Empty(t, runs)
		var seen []int
		cancel := top.Subscribe(func(n int) { seen = append(seen, n) })
		top.Subscribe(func(int) {})()
		require.NoError(t, mvu.DispatchAll(t.Context(), mvu.To(a, Add{By: 1}), mvu.To(b, Add{By: 1})))
		require.NoError(t, mvu.Dispatch(unrelated, Add{By: 1}))
		assert.Equal(t, 9, top.State())
		assert.Equal(t, map[string]int{"sum": 2, "double": 2, "top": 2}, runs)

		require.NoError(t, mvu.DispatchAll(t.Context(), mvu.To(a, Take{By: 1}), mvu.To(b, Add{By: 1})))
		assert.Equal(t, map[string]int{"sum": 3, "double": 2, "top": 2}, runs, "an unchanged sum stops there")
		cancel()
		require.NoError(t, mvu.Dispatch(a, Add{By: 1}))
		assert.Equal(t, 3, runs["sum"])
		assert.Equal(t, []int{3, 9}, seen)
	})
}

func TestDerivedFollowsWhatItReadsThisTime(t *testing.T) {
	p := newProvider(t)
	which, a, b := newCounter(t, p, "which"), newCounter(t, p, "a"), newCounter(t, p, "b")
	odd := mvu.Select(which, func(c Counter) bool { return c.N%2 == 1 })
	runs := 0
	chosen := mvu.Derive(p, "chosen", func(r *mvu.Reader) int {
		if runs++; odd.Read(r) {
			return b.Read(r).N
		}
		return a.Read(r).N
	})
	var seen []int
	mvu.Derive(p, "outer", chosen.Read).Subscribe(func(n int) { seen = append(seen, n) })

	require.NoError(t, mvu.Dispatch(which, Add{By: 1})) // the value stays 0, but now comes from b
	require.NoError(t, mvu.Dispatch(which, Add{By: 2}))
	require.NoError(t, mvu.Dispatch(a, Add{By: 5}))
	require.NoError(t, mvu.Dispatch(b, Add{By: 7}))
	assert.Equal(t, []int{0, 7}, seen)
	assert.Equal(t, 3, runs)
}

func TestDerivedFindsAStoreThatComesLater(t *testing.T) {
	p := newProvider(t)
	var seen []string
	late := mvu.Derive(p, "late", func(r *mvu.Reader) string { return fmt.Sprint(mvu.Find[Counter](r, "late")) })
	late.Subscribe(func(s string) { seen = append(seen, s) })

	s := newCounter(t, p, "late")
	assert.Len(t, seen, 2)
	require.NoError(t, mvu.Dispatch(s, Add{By: 1}))
	require.NoError(t, s.Close())
	assert.Equal(t, []string{"{0} false", "{0} true", "{1} true", "{0} false"}, seen)
}

func TestDerivedFailures(t *testing.T) {
	var reports list[error]
	p := newProvider(t, mvu.OnError(reports.add))
	s := newCounter(t, p, "s")
	var a, b *mvu.Derived[int]
	a = mvu.Derive(p, "a", func(r *mvu.Reader) int { return b.Read(r) + 1 })
	b = mvu.Derive(p, "b", func(r *mvu.Reader) int {
		switch n := s.Read(r).N; n {
		case 1:
			return a.Read(r)
		case 2:
			panic(errBoom)
		case 3:
			return a.State()
		default:
			return n
		}
	})
	var seen []int
	a.Subscribe(func(n int) { seen = append(seen, n) })

	for _, want := range []string{`cycle, "a" → "b" → "a": remove one`, `panic in derived value "b": boom`, "use its Read method"} {
		require.NoError(t, mvu.Dispatch(s, Add{By: 1}))
		last, err := a.Get()
		assert.ErrorContains(t, err, want)
		assert.Equal(t, 1, last)
		assert.Equal(t, 1, a.State())
	}
	require.NoError(t, mvu.Dispatch(s, Add{By: 1}))
	require.NoError(t, p.Idle(t.Context()))
	assert.Equal(t, []int{1, 5}, seen)
	assert.Len(t, reports.get(), 3, "each once")

	foreign := newCounter(t, newProvider(t), "foreign")
	_, err := mvu.Derive(p, "x", foreign.Read).Get()
	assert.ErrorContains(t, err, `reads store "foreign" of another provider`)
	_, err = mvu.Derive(p, "x", func(r *mvu.Reader) bool { _, ok := mvu.Find[string](r, "s"); return ok }).Get()
	assert.ErrorContains(t, err, "not string")
}

func TestSlowDerivedSeesOneMomentAndHoldsUpNoCommit(t *testing.T) {
	p := newProvider(t)
	a, b := newCounter(t, p, "a"), newCounter(t, p, "b")
	var once sync.Once
	pair := mvu.Derive(p, "pair", func(r *mvu.Reader) [2]int {
		first := a.Read(r).N
		once.Do(func() {
			assert.NoError(t, <-start(func() error { return mvu.DispatchAll(t.Context(), mvu.To(a, Add{By: 1}), mvu.To(b, Add{By: 1})) }))
			assert.NoError(t, <-start(func() error { return mvu.Dispatch(b, Add{By: 1}) }))
		})
		return [2]int{first, b.Read(r).N}
	})
	assert.Equal(t, [2]int{0, 0}, pair.State())
	assert.Equal(t, [2]int{1, 2}, pair.State())
}

func TestDerivedTotalHoldsUnderLoad(t *testing.T) {
	eachRoute(t, func(t *testing.T, route mvu.Option) {
		p := newProvider(t, route)
		a, b := newCounter(t, p, "a"), newCounter(t, p, "b")
		require.NoError(t, mvu.Dispatch(a, Add{By: 1200}))
		pair := mvu.Derive(p, "pair", func(r *mvu.Reader) [2]int { return [2]int{a.Read(r).N, b.Read(r).N} })
		var last [2]int
		pair.Subscribe(func(v [2]int) {
			last = v
			assert.Equal(t, 1200, v[0]+v[1])
		})
		var wg sync.WaitGroup
		for range 4 {
			wg.Go(func() {
				for range 300 {
					assert.NoError(t, mvu.DispatchAll(t.Context(), mvu.To(a, Take{By: 1}), mvu.To(b, Add{By: 1})))
					v := pair.State()
					assert.Equal(t, 1200, v[0]+v[1])
				}
			})
		}
		wg.Wait()
		require.NoError(t, p.Idle(t.Context()))
		assert.Equal(t, [2]int{0, 1200}, last)
	})
}

func TestDerivedWatchEndsWithItsScope(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := newProvider(t)
		s := newCounter(t, p, "s")
		scope, err := p.Scope("tab")
		require.NoError(t, err)
		var seen []Counter
		done := start(func() error {
			for c := range mvu.Derive(scope, "copy", s.Read).Watch(t.Context()) {
				seen = append(seen, c)
			}
			return nil
		})
		synctest.Wait()
		require.NoError(t, mvu.Dispatch(s, Add{By: 1}))
		require.NoError(t, scope.Close())
		require.NoError(t, <-done)
		assert.Equal(t, []Counter{{0}, {1}}, seen)
	})
}

func TestDerivedGraphsMatchPlainEvaluation(t *testing.T) {
	rapid.Check(t, func(rt *rapid.T) {
		p := mvu.NewProvider()
		defer p.Close()
		var stores []*mvu.Store[Counter]
		var sources []mvu.Source[int]
		var plain []func() int
		for _, name := range []string{"a", "b", "c"} {
			s := newCounter(t, p, name)
			stores = append(stores, s)
			sources = append(sources, mvu.Select(s, func(c Counter) int { return c.N }))
			plain = append(plain, func() int { return s.State().N })
		}
		seen := map[int]int{}
		for range rapid.IntRange(1, 8).Draw(rt, "nodes") {
			in := rapid.SliceOfN(rapid.IntRange(0, len(sources)-1), 3, 3).Draw(rt, "inputs")
			formula := func(read func(int) int) int { return (read(in[1+read(in[0])%2]) + 1) % 5 }
			i := len(sources)
			sources = append(sources, mvu.Derive(p, "node", func(r *mvu.Reader) int {
				return formula(func(j int) int { return sources[j].Read(r) })
			}))
			plain = append(plain, func() int { return formula(func(j int) int { return plain[j]() }) })
			if rapid.Bool().Draw(rt, "subscribed") {
				sources[i].Subscribe(func(n int) { seen[i] = n })
			}
		}
		for range 15 {
			require.NoError(rt, mvu.Dispatch(rapid.SampledFrom(stores).Draw(rt, "store"), Add{By: rapid.IntRange(0, 3).Draw(rt, "by")}))
			for i, n := range seen {
				require.Equal(rt, plain[i](), n)
			}
			i := rapid.IntRange(0, len(sources)-1).Draw(rt, "asked")
			require.Equal(rt, plain[i](), sources[i].State())
		}
	})
}

func TestSubscribingToAWideDerivedValueTakesLinearTime(t *testing.T) {
	p := newProvider(t)
	stores := make([]*mvu.Store[Counter], 3000)
	for i := range stores {
		stores[i] = newCounter(t, p, fmt.Sprint("cart/", i))
	}
	total := mvu.Derive(p, "total", func(r *mvu.Reader) (n int) {
		for _, s := range stores {
			n += s.Read(r).N
		}
		return n
	})
	allocs := testing.AllocsPerRun(1, func() { total.Subscribe(func(int) {}) })
	assert.Less(t, allocs, 15.0*float64(len(stores)))
}

func TestFindSeesAStoreThatClosesMeanwhile(t *testing.T) {
	p := newProvider(t)
	a, b := newCounter(t, p, "a"), newCounter(t, p, "b")
	require.NoError(t, mvu.DispatchAll(t.Context(), mvu.To(a, Add{By: 50}), mvu.To(b, Add{By: 50})))
	var once sync.Once
	total := mvu.Derive(p, "total", func(r *mvu.Reader) int {
		x, _ := mvu.Find[Counter](r, "a")
		once.Do(func() { // another goroutine empties b into a, and closes b
			assert.NoError(t, <-start(func() error {
				return errors.Join(mvu.DispatchAll(t.Context(), mvu.To(b, Take{By: 50}), mvu.To(a, Add{By: 50})), b.Close())
			}))
		})
		y, _ := mvu.Find[Counter](r, "b")
		return x.N + y.N
	})
	assert.Equal(t, 100, total.State())
}
