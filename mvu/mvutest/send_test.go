package mvutest_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/pawl/pawl/mvu"
	"github.com/pawl/pawl/mvu/mvutest"
	"github.com/pawl/pawl/mvu/task"
)

func TestSendDescribesAChangeOnADraft(t *testing.T) {
	withCart(t, func(t *testing.T, _ *mvu.Provider, cart *mvu.Store[Cart]) {
		before := cart.State()
		mvutest.Send(t, cart, Add{Item: "tea"}, func(s *Cart) { s.Items["tea"] = 1 })
		mvutest.Send(t, cart, Add{Item: "tea"}, func(s *Cart) { s.Items["tea"]++ })
		mvutest.Send(t, cart, Hold{On: false}, nil)
		assert.Empty(t, before.Items)
		assert.Equal(t, map[string]int{"tea": 2}, cart.State().Items)
	})
}

func TestSendRejected(t *testing.T) {
	withCart(t, func(t *testing.T, _ *mvu.Provider, cart *mvu.Store[Cart]) {
		mvutest.SendRejected(t, cart, Add{}, errNoItem)
		mvutest.SendRejected(t, cart, Add{}, nil)
		mvutest.SendRejected(t, cart, Unknown{}, mvu.ErrUnhandled)
	})
}

func TestARecordedLogIsRepeatedFromItsMiddle(t *testing.T) {
	withCart(t, func(t *testing.T, _ *mvu.Provider, cart *mvu.Store[Cart]) {
		mvutest.Given(t, cart, Cart{Items: map[string]int{"tea": 1}, Held: true, Receipt: task.Value[string]{Status: task.Loading}})
		mvutest.SendJSON(t, cart, "payment.Done", `{"Status":"success","Data":"r-1"}`, paid)
		mvutest.SendJSON(t, cart, "Add", `{"Item":"tea"}`, func(s *Cart) { s.Items["tea"] = 2 })
		mvutest.Send(t, cart, Checkout{}, loading)
		mvutest.Send(t, cart, Do{Effect: sends(Tick{})}, nil)
		mvutest.Send(t, cart, Tick{}, tick)
		assert.Empty(t, mvutest.Running(t, cart))
		assert.Equal(t, 1, cart.State().Seconds)
	}, mvutest.WithoutEffects())
}

func TestGivenForgetsEarlierCommands(t *testing.T) {
	withCart(t, func(t *testing.T, _ *mvu.Provider, cart *mvu.Store[Cart]) {
		assert.NoError(t, mvu.Dispatch(cart, Tick{}))
		mvutest.Given(t, cart, Cart{Seconds: 7})
		mvutest.Send(t, cart, Tick{}, func(s *Cart) { s.Seconds = 8 })
	})
}
