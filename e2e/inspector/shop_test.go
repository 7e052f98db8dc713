package inspector_test

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/devtools"
	"github.com/pawl/pawl/mvu"
)

const (
	bigID  = 9007199254740993
	secret = "open-sesame"
)

type (
	Item struct {
		SKU        string
		Qty, Price int
	}
	Cart struct {
		Items  []Item
		Coupon string
		Total  int
		Status string
	}
	AddItem struct {
		mvu.Cmd[Cart]
		SKU        string
		Qty, Price int
	}
	ApplyCoupon struct {
		mvu.Cmd[Cart]
		Code string
	}
	Checkout struct {
		mvu.Cmd[Cart]
		Card string
	}
	Charged struct {
		mvu.Cmd[Cart]
		Receipt string
		Amount  int
	}
	Mailed struct{ mvu.Cmd[Cart] }

	Stock   struct{ OnHand map[string]int }
	Reserve struct {
		mvu.Cmd[Stock]
		SKU string
		Qty int
	}
	Recount struct {
		mvu.Cmd[Stock]
		Shelves int
	}

	Session struct {
		User   string
		UserID int64
		Token  string `mvu:"secret"`
		Seen   int
	}
	SignIn struct {
		mvu.Cmd[Session]
		User     string
		UserID   int64
		Token    string `mvu:"secret"`
		Remember bool
		Groups   []int64
	}
	Heartbeat struct {
		mvu.Cmd[Session]
		N int
	}
)

func addItem(s Cart, c AddItem) Cart {
	s.Items = append(slices.Clip(s.Items), Item{c.SKU, c.Qty, c.Price})
	s.Total, s.Status = s.Total+c.Qty*c.Price, "open"
	return s
}

func applyCoupon(s Cart, c ApplyCoupon) (Cart, error) {
	if c.Code != "TENOFF" {
		return s, fmt.Errorf("coupon %s has expired", c.Code)
	}
	s.Coupon, s.Total = c.Code, s.Total*9/10
	return s, nil
}

func (a *shop) checkout(s Cart, c Checkout) (Cart, mvu.Effect[Cart], error) {
	if len(s.Items) == 0 {
		return s, nil, errors.New("the cart is empty")
	}
	s.Status = "paying"
	return s, mvu.Run("charge card", func(_ context.Context, send mvu.Send[Cart]) error {
		a.charges.Add(1)
		if c.Card == "declined" {
			return errors.New("the bank said no")
		}
		return send(Charged{Receipt: "R-20417", Amount: s.Total})
	}), nil
}

func (a *shop) charged(s Cart, _ Charged) (Cart, mvu.Effect[Cart], error) {
	s.Status = "paid"
	return s, mvu.Run("mail receipt", func(ctx context.Context, send mvu.Send[Cart]) error {
		select {
		case <-a.mail:
			return send(Mailed{})
		case <-ctx.Done():
			return nil
		}
	}), nil
}

func reserve(s Stock, c Reserve) (Stock, error) {
	if s.OnHand[c.SKU] < c.Qty {
		return s, fmt.Errorf("only %d of %s left", s.OnHand[c.SKU], c.SKU)
	}
	s.OnHand = maps.Clone(s.OnHand)
	s.OnHand[c.SKU] -= c.Qty
	return s, nil
}

func recount(s Stock, c Recount) Stock {
	s.OnHand = maps.Clone(s.OnHand)
	for i := range c.Shelves {
		s.OnHand[fmt.Sprintf("shelf-%05d", i)] = i
	}
	return s
}

func signIn(s Session, c SignIn) (Session, error) {
	if c.User == "" {
		return s, fmt.Errorf("token %s has no user", c.Token)
	}
	s.User, s.UserID, s.Token = c.User, c.UserID, c.Token
	return s, nil
}

// shop is a running app with a recorder.
type shop struct {
	t        *testing.T
	rec      *devtools.Recorder
	provider *mvu.Provider
	cart     *mvu.Store[Cart]
	stock    *mvu.Store[Stock]
	session  *mvu.Store[Session]

	mail    chan struct{} // lets the receipt go out
	charges atomic.Int64
	total   atomic.Int64 // as the app's observer last saw it
}

func newShop(t *testing.T, rec *devtools.Recorder, more ...mvu.Middleware) *shop {
	a := &shop{t: t, rec: rec, mail: make(chan struct{})}
	slowRecount := mvu.MiddlewareFunc(func(next mvu.Handler) mvu.Handler {
		return func(c *mvu.Call) error {
			if c.Name() == "Recount" {
				time.Sleep(12 * time.Millisecond)
			}
			return next(c)
		}
	})
	a.provider = mvu.NewProvider(mvu.Use(rec, slowRecount), mvu.Use(more...), mvu.OnError(func(error) {}))
	t.Cleanup(func() { a.provider.Close() })
	var errs [3]error
	a.cart, errs[0] = mvu.NewStore(a.provider, "cart", Cart{Status: "empty"},
		mvu.On(addItem), mvu.Try(applyCoupon), mvu.Update(a.checkout), mvu.Update(a.charged),
		mvu.On(func(s Cart, _ Mailed) Cart { s.Status = "done"; return s }))
	a.stock, errs[1] = mvu.NewStore(a.provider, "stock", Stock{map[string]int{"grinder": 4, "kettle": 12, "mug": 40}},
		mvu.Try(reserve), mvu.On(recount))
	a.session, errs[2] = mvu.NewStore(a.provider, "session", Session{},
		mvu.Try(signIn), mvu.On(func(s Session, c Heartbeat) Session { s.Seen = c.N; return s }))
	require.NoError(t, errors.Join(errs[:]...))
	a.cart.Subscribe(func(s Cart) { a.total.Store(int64(s.Total)) })
	return a
}

// browse makes entries 1 to 6, of which 4 is rejected. The cart's totals are 40, 60 and 54.
func (a *shop) browse() *shop {
	a.t.Helper()
	require.NoError(a.t, mvu.Dispatch(a.session, SignIn{User: "ada", UserID: bigID, Token: secret, Groups: []int64{bigID + 2}}))
	require.NoError(a.t, mvu.Dispatch(a.cart, AddItem{SKU: "kettle", Qty: 1, Price: 40}))
	require.NoError(a.t, mvu.Dispatch(a.stock, Reserve{SKU: "kettle", Qty: 1}))
	require.Error(a.t, mvu.Dispatch(a.cart, ApplyCoupon{Code: "SPRING"}))
	require.NoError(a.t, mvu.Dispatch(a.cart, AddItem{SKU: "mug", Qty: 2, Price: 10}))
	require.NoError(a.t, mvu.Dispatch(a.cart, ApplyCoupon{Code: "TENOFF"}))
	return a
}

// pay makes two entries, and leaves the mailing of the receipt running.
func (a *shop) pay() *shop {
	a.t.Helper()
	require.NoError(a.t, mvu.Dispatch(a.cart, Checkout{Card: "visa-4242"}))
	require.Eventually(a.t, func() bool { return a.cart.State().Status == "paid" }, patience, time.Millisecond)
	return a
}

func (a *shop) beat(n int) *shop {
	a.t.Helper()
	for range n {
		require.NoError(a.t, mvu.Dispatch(a.session, Heartbeat{N: a.session.State().Seen + 1}))
	}
	return a
}

// shows waits until the app's observer has this total.
func (a *shop) shows(total int64) {
	a.t.Helper()
	require.Eventually(a.t, func() bool { return a.total.Load() == total }, patience, time.Millisecond, "the observer never saw %d", total)
}
