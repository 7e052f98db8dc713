package inspector

import (
	"context"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// held runs a test with the observers held at a total of 1, of 1, 3 and 7, by page a.
func held(t *testing.T, test func(*testing.T, *app)) {
	synctest.Test(t, func(t *testing.T) {
		a := newApp(t, Control()).ring(1, 2, 4)
		ask[uint64](a, "travel&page=a&entry=1")
		require.EqualValues(t, 1, a.shown.Load())
		test(t, a)
	})
}

func TestHoldLastsOnlyWhileItIsRenewed(t *testing.T) {
	held(t, func(t *testing.T, a *app) {
		for range 20 {
			require.True(t, ask[bool](a, "hold&page=a"))
		}
		assert.EqualValues(t, 1, a.shown.Load())
		time.Sleep(leaseTime)
		assert.EqualValues(t, 7, a.shown.Load())
		assert.False(t, ask[bool](a, "hold&page=a"))
	})
}

func TestHoldEndsWithItsConnection(t *testing.T) {
	held(t, func(t *testing.T, a *app) {
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		a.send(newRequest("hold&page=a", "").WithContext(ctx))
		assert.EqualValues(t, 7, a.shown.Load())
	})
}

func TestAnotherPageTakesOver(t *testing.T) {
	held(t, func(t *testing.T, a *app) {
		time.AfterFunc(time.Second, func() { ask[uint64](a, "travel&page=b&entry=3&skip=1") })
		assert.False(t, ask[bool](a, "hold&page=a"))
		synctest.Wait()
		ask[done](a, "resume&page=a")
		assert.EqualValues(t, 6, a.shown.Load())
		ask[done](a, "resume")
		assert.EqualValues(t, 7, a.shown.Load())
	})
}

func TestAnotherToolsTripIsLeftAlone(t *testing.T) {
	for seq, total := range map[uint64]int64{1: 1, 2: 3} { // the page's own Seq, and another
		held(t, func(t *testing.T, a *app) {
			_, err := a.recorder.Travel(t.Context(), a.recorder.Log(), seq)
			require.NoError(t, err)
			time.Sleep(2 * leaseTime)
			assert.Equal(t, total, a.shown.Load())
		})
	}
}
