package inspector

import (
	"math"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestTimeline(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		a := newApp(t)
		assert.Empty(t, ask[timeline](a, "timeline").Buckets)
		a.ring(1, -1)
		time.Sleep(100 * time.Second)
		a.ring(1)

		all := ask[timeline](a, "timeline")
		assert.Equal(t, time.Second, all.Step)
		require.Len(t, all.Buckets, 101)
		assert.Equal(t, tally{Count: 2, Rejected: 1, Slowest: 1, First: 1, Last: 2}, all.Buckets[0])
		assert.Equal(t, 1, all.Buckets[100].Count)
		assert.Equal(t, 3, all.Reducers[0].Count)
		assert.Equal(t, 1, ask[timeline](a, "timeline&span=10000").Reducers[0].Count)
	})
}

func TestStepForAnySpan(t *testing.T) {
	assert.Equal(t, time.Millisecond, stepFor(-time.Hour))
	assert.Equal(t, 1e8*time.Second, stepFor(math.MaxInt64))
}
