package mvutest_test

import (
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/pawl/pawl/mvu"
	"github.com/pawl/pawl/mvu/mvutest"
	"github.com/pawl/pawl/mvu/task"
)

func TestTheProviderIsClosedWithTheTest(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var p *mvu.Provider
		t.Cleanup(func() {
			_, err := NewCart(p)
			assert.ErrorIs(t, err, mvu.ErrClosed)
		})
		p = mvutest.NewProvider(t, nil)
	})
}

func TestLenientChecksOnlyWhatIsMentioned(t *testing.T) {
	withCart(t, func(t *testing.T, p *mvu.Provider, cart *mvu.Store[Cart]) {
		mvutest.Send(t, cart, Hold{On: true}, nil)
		mvutest.Advance(t, p, 2500*time.Millisecond)
		mvutest.Send(t, cart, Checkout{}, func(s *Cart) { s.Seconds = 2 })
		mvutest.Advance(t, p, time.Second)
		mvutest.Advance(t, p, time.Second)
		mvutest.Receive(t, cart, payment.Succeeded("r-1"), func(s *Cart) { s.Receipt.Data = "r-1" })
		mvutest.Receive(t, cart, Tick{}, func(s *Cart) { s.Seconds = 4 })
		mvutest.Send(t, cart, Do{Effect: mvu.Batch(sends(Tick{}), mvu.After[Cart](time.Hour, Tick{}))}, nil)
	}, mvutest.Lenient())
}

func TestRestoredIsARestart(t *testing.T) {
	withCart(t, func(t *testing.T, _ *mvu.Provider, cart *mvu.Store[Cart]) {
		mvutest.ReceiveNamed(t, cart, "payment.Done", func(s *Cart) { s.Receipt.Status = task.Aborted })
		assert.Equal(t, []string{"every 1s"}, mvutest.Running(t, cart))
	}, mvutest.Restored("cart", Cart{Held: true, Receipt: task.Value[string]{Status: task.Loading}}))
}

func TestWithoutGuard(t *testing.T) {
	withCart(t, func(t *testing.T, _ *mvu.Provider, cart *mvu.Store[Cart]) {
		assert.NoError(t, mvu.Dispatch(cart, Scribble{}))
		assert.Equal(t, 1, cart.State().Items["ink"])
	}, mvutest.WithoutGuard(), mvutest.Lenient())
}

func TestTheAppsMiddlewareRewritesAndVetoes(t *testing.T) {
	veto := mvu.MiddlewareFunc(func(next mvu.Handler) mvu.Handler {
		return func(c *mvu.Call) error {
			switch c.Command().(type) {
			case Tick:
				return errDeclined
			case Add:
				if err := c.Rewrite(Add{Item: "jam"}); err != nil {
					return err
				}
			}
			return next(c)
		}
	})
	withCart(t, func(t *testing.T, _ *mvu.Provider, cart *mvu.Store[Cart]) {
		mvutest.Send(t, cart, Add{Item: "tea"}, func(s *Cart) { s.Items["jam"] = 1 })
		mvutest.Send(t, cart, Do{Effect: sends(Tick{})}, nil)
		mvutest.ReceiveRejected(t, cart, Tick{}, errDeclined)
	}, mvutest.Use(veto))
}

func TestTheExample(t *testing.T) { synctest.Test(t, LampGoesOut) }
