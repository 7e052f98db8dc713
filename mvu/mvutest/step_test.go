package mvutest_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/pawl/pawl/mvu"
	"github.com/pawl/pawl/mvu/mvutest"
)

func TestSubscriptionsRunInVirtualTime(t *testing.T) {
	withCart(t, func(t *testing.T, p *mvu.Provider, cart *mvu.Store[Cart]) {
		start := time.Now()
		mvutest.Send(t, cart, Hold{On: true}, func(s *Cart) { s.Held = true })
		assert.Equal(t, []string{"every 1s"}, mvutest.Running(t, cart))
		mvutest.Advance(t, p, time.Second-1)
		mvutest.Advance(t, p, time.Second+1)
		mvutest.Receive(t, cart, Tick{}, tick)
		mvutest.Receive(t, cart, Tick{}, tick)
		assert.Equal(t, 2*time.Second, time.Since(start))

		mvutest.Send(t, cart, Hold{On: false}, func(s *Cart) { s.Held = false })
		assert.Empty(t, mvutest.Running(t, cart))
		mvutest.Advance(t, p, 24*time.Hour)

		// A subscription may outlast the test.
		mvutest.Send(t, cart, Hold{On: true}, func(s *Cart) { s.Held = true })
	})
}

func TestClosingAStoreAccountsForItsEffects(t *testing.T) {
	withCart(t, func(t *testing.T, _ *mvu.Provider, cart *mvu.Store[Cart]) {
		mvutest.Send(t, cart, Checkout{}, loading)
		assert.Equal(t, []string{"payment"}, mvutest.Running(t, cart))
		assert.NoError(t, cart.Close())
	})
}
