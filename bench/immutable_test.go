package bench

import (
	"maps"
	"strconv"
	"testing"

	"github.com/pawl/pawl/mvu/immutable"
)

// BenchmarkSetOneKey sets one key of 100,000 and keeps the earlier version, as a
// reducer must. The target is for immutable.Map to be 300 times as fast as a clone.
func BenchmarkSetOneKey(b *testing.B) {
	const size = 100_000
	keys := make([]string, size)
	builtin := make(map[string]int, size)
	for i := range keys {
		keys[i] = "key-" + strconv.Itoa(i*7919%size) // scattered over the tree
		builtin[keys[i]] = -1
	}
	check := func(b *testing.B, before, after, sets int) {
		if before != -1 || after != sets-1 {
			b.Fatalf("the last key is %d before and %d after, want -1 and %d", before, after, sets-1)
		}
	}

	var cloneTime float64
	b.Run("maps.Clone", func(b *testing.B) {
		b.ReportAllocs()
		m, n := builtin, 0
		for ; b.Loop(); n++ {
			m = maps.Clone(m)
			m[keys[n%size]] = n
		}
		last := keys[(n-1)%size]
		check(b, builtin[last], m[last], n)
		cloneTime = float64(b.Elapsed()) / float64(n)
	})
	b.Run("immutable.Map", func(b *testing.B) {
		b.ReportAllocs()
		first := immutable.MapOf(builtin)
		m, n := first, 0
		for ; b.Loop(); n++ {
			m = m.Set(keys[n%size], n)
		}
		before, _ := first.Get(keys[(n-1)%size])
		after, _ := m.Get(keys[(n-1)%size])
		check(b, before, after, n)
		if cloneTime > 0 {
			b.ReportMetric(cloneTime/(float64(b.Elapsed())/float64(n)), "x-faster")
		}
	})
}
