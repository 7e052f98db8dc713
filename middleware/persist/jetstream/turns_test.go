package jetstream

import (
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
)

// rivals returns two nodes, of which the first has lost often enough to have a turn.
func rivals(t *testing.T) (loser, other *turns) {
	other = newTurns(func([]byte) {})
	loser = newTurns(other.hear)
	for range tolerance {
		assert.Zero(t, waited(t, other), "nobody waits while nobody keeps losing")
		loser.await(t.Context(), time.Hour)
		loser.ended(true)
	}
	t.Cleanup(func() { loser.leave(); other.leave() })
	return loser, other
}

func waited(t *testing.T, node *turns) time.Duration {
	start := time.Now()
	node.await(t.Context(), time.Hour)
	node.ended(false)
	return time.Since(start)
}

func TestATurnEndsWhenItsNodeIsIdle(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		loser, other := rivals(t)
		assert.Zero(t, waited(t, loser))
		assert.Equal(t, linger, waited(t, other))
	})
}

func TestATurnEndsThoughItsNodeIsBusy(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		loser, other := rivals(t)
		for range turnWrites {
			waited(t, loser)
		}
		assert.Zero(t, waited(t, other))
	})
}

func TestTheTurnOfANodeThatDiesLapses(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		loser, other := rivals(t)
		loser.send = func([]byte) {}
		assert.InDelta(t, minLease, waited(t, other), float64(minLease/4))
	})
}
