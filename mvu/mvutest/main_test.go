package mvutest_test

import (
	"context"
	"errors"
	"maps"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"github.com/pawl/pawl/mvu"
	"github.com/pawl/pawl/mvu/mvutest"
	"github.com/pawl/pawl/mvu/task"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// The app under test: a cart, which knows nothing of package mvutest.

type Cart struct {
	Items   map[string]int
	Receipt task.Value[string]
	Held    bool
	Seconds int
	Card    string `mvu:"secret"`
	note    string
}

type Payments interface {
	Charge(ctx context.Context) (receipt string, err error)
}

type (
	Add struct {
		mvu.Cmd[Cart]
		Item string
	}
	Checkout struct{ mvu.Cmd[Cart] }
	Hold     struct {
		mvu.Cmd[Cart]
		On bool
	}
	Tick    struct{ mvu.Cmd[Cart] }
	UseCard struct {
		mvu.Cmd[Cart]
		Number string `mvu:"secret"`
	}
	Note struct {
		mvu.Cmd[Cart]
		Text string
	}
	// Do returns its effect, so that a test can start any.
	Do struct {
		mvu.Cmd[Cart]
		Effect mvu.Effect[Cart]
	}
	Scribble struct{ mvu.Cmd[Cart] }
	Unknown  struct{ mvu.Cmd[Cart] } //pawlvet:ignore it is for the error that this gives
)

var (
	errNoItem   = errors.New("no item")
	errDeclined = errors.New("declined")
	payment     = task.New("payment", func(s *Cart) *task.Value[string] { return &s.Receipt })
)

func NewCart(p *mvu.Provider) (*mvu.Store[Cart], error) {
	return mvu.NewStore(p, "cart", Cart{Items: map[string]int{}}, payment,
		mvu.Try(func(s Cart, c Add) (Cart, error) {
			if c.Item == "" {
				return s, errNoItem
			}
			s.Items = maps.Clone(s.Items)
			s.Items[c.Item]++
			return s, nil
		}),
		mvu.Update(func(s Cart, _ Checkout) (Cart, mvu.Effect[Cart], error) { return payment.Start(s, charge) }),
		mvu.Update(func(s Cart, c Do) (Cart, mvu.Effect[Cart], error) { return s, c.Effect, nil }),
		mvu.On(func(s Cart, c Hold) Cart { s.Held = c.On; return s }),
		mvu.On(func(s Cart, _ Tick) Cart { s.Seconds++; return s }),
		mvu.On(func(s Cart, c UseCard) Cart { s.Card = c.Number; return s }),
		mvu.On(func(s Cart, c Note) Cart { s.note = c.Text; return s }),
		mvu.On(func(s Cart, _ Scribble) Cart { s.Items["ink"]++; return s }), //pawlvet:ignore for Guard to find
		mvu.Subscriptions(func(s Cart) map[string]mvu.Effect[Cart] {
			if !s.Held {
				return nil
			}
			return map[string]mvu.Effect[Cart]{"clock": mvu.Every(time.Second, func(time.Time) mvu.Command[Cart] { return Tick{} })}
		}))
}

func charge(ctx context.Context) (string, error) {
	payments, err := mvu.Service[Payments](mvu.ProviderOf(ctx))
	if err != nil {
		return "", err
	}
	return payments.Charge(ctx)
}

// fakePayments answers after a second.
type fakePayments struct{ err error }

func (f fakePayments) Charge(ctx context.Context) (string, error) {
	select {
	case <-time.After(time.Second):
		return "r-1", f.err
	case <-ctx.Done():
		return "", ctx.Err()
	}
}

type cartTest func(t *testing.T, p *mvu.Provider, cart *mvu.Store[Cart])

func withCart(t *testing.T, test cartTest, opts ...mvutest.Option) {
	synctest.Test(t, func(t *testing.T) {
		p := mvutest.NewProvider(t, opts...) // at: end
		mvu.Provide[Payments](p, fakePayments{})
		cart, err := NewCart(p)
		require.NoError(t, err)
		test(t, p, cart)
	})
}

// sends is an effect that sends cmd at once, and ignores the outcome.
func sends(cmd mvu.Command[Cart]) mvu.Effect[Cart] {
	return mvu.Run("send", func(_ context.Context, send mvu.Send[Cart]) error { _ = send(cmd); return nil })
}

func fails(err error) mvu.Effect[Cart] {
	return mvu.Run("fail", func(context.Context, mvu.Send[Cart]) error { return err })
}

func loading(s *Cart) { s.Receipt.Status = task.Loading }
func paid(s *Cart)    { s.Receipt = task.Value[string]{Status: task.Success, Data: "r-1"} }
func tick(s *Cart)    { s.Seconds++ }
