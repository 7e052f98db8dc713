package goroutine_test

import (
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/pawl/pawl/internal/goroutine"
)

func idAtDepth(n int) goroutine.ID {
	if n == 0 {
		return goroutine.Current()
	}
	return idAtDepth(n - 1)
}

func TestCurrentSurvivesStackGrowth(t *testing.T) {
	before := goroutine.Current()
	assert.NotZero(t, before)
	assert.Equal(t, before, idAtDepth(20_000))
}

func TestLiveGoroutinesDiffer(t *testing.T) {
	const n = 200
	ids, release := make(chan goroutine.ID), make(chan struct{})
	defer close(release)
	for range n {
		go func() {
			ids <- goroutine.Current()
			<-release
		}()
	}
	seen := map[goroutine.ID]bool{}
	for range n {
		seen[<-ids] = true
	}
	assert.Len(t, seen, n)
}

func TestMutexKnowsItsHolderUnderContention(t *testing.T) {
	var m goroutine.Mutex
	var wg sync.WaitGroup
	for range 8 {
		wg.Go(func() {
			self := goroutine.Current()
			for range 2000 {
				assert.False(t, m.HeldBy(self))
				m.Lock()
				assert.True(t, m.HeldBy(self))
				m.Unlock()
			}
		})
	}
	wg.Wait()
}

func TestWaitForRefusesACircle(t *testing.T) {
	assert.False(t, goroutine.WaitFor(1, 1))
	assert.True(t, goroutine.WaitFor(1, 2))
	assert.True(t, goroutine.WaitFor(2, 3))
	assert.False(t, goroutine.WaitFor(3, 1))
	goroutine.StopWaiting(2)
	assert.True(t, goroutine.WaitFor(3, 1))
	goroutine.StopWaiting(1)
	goroutine.StopWaiting(3)
}
