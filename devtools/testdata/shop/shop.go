// Package shop is the app that the tests of package devtools record. It is a
// package of its own so that a generated test can be compiled inside it.
package shop

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync/atomic"
	"time"

	"github.com/pawl/pawl/mvu"
	"github.com/pawl/pawl/mvu/immutable"
)

type Cart struct {
	Items   []Item         `json:"items"`
	Stock   map[string]int `json:"stock,omitempty"`
	Note    string         `json:"note,omitempty"`
	Order   uint64
	Due     time.Time
	Address *Address
	Tags    immutable.Set[string]
	Seen    immutable.Map[string, int]
	Lines   map[string]Counter
	Token   string `mvu:"secret"`
	PIN     int    `mvu:"secret"`
}

type Item struct {
	SKU string `json:"sku"`
	N   int    `json:"n"`
}

type Address struct{ City string }

type Counter struct{ N int }

type (
	Add struct {
		mvu.Cmd[Cart]
		SKU string
	}
	Remove struct {
		mvu.Cmd[Cart]
		SKU string
	}
	Ship struct {
		mvu.Cmd[Cart]
		Order uint64
		Due   time.Time
		City  string
	}
	Login struct {
		mvu.Cmd[Cart]
		Token string `mvu:"secret"`
		PIN   int    `mvu:"secret"`
	}
	Checkout struct{ mvu.Cmd[Cart] }
	Crash    struct{ mvu.Cmd[Cart] }
	paid     struct {
		mvu.Cmd[Cart]
		Note string
	}
	Inc struct {
		mvu.Cmd[Counter]
		By int
	}
)

// Effects counts every effect of any kind that has run.
var Effects atomic.Int64

// Lines addresses the counters in a cart.
var Lines = mvu.Each("lines", func(c *Cart) *map[string]Counter { return &c.Lines }, mvu.On(inc))

func inc(s Counter, c Inc) Counter { s.N += c.By; return s }

func counted(name string) mvu.Effect[Cart] {
	return mvu.Run(name, func(context.Context, mvu.Send[Cart]) error { Effects.Add(1); return nil })
}

func add(step int) func(Cart, Add) Cart {
	return func(s Cart, c Add) Cart {
		s.Items = slices.Clone(s.Items)
		if i := slices.IndexFunc(s.Items, func(it Item) bool { return it.SKU == c.SKU }); i >= 0 {
			s.Items[i].N += step
			return s
		}
		stock := map[string]int{c.SKU: 9}
		maps.Copy(stock, s.Stock)
		s.Items, s.Stock = append(s.Items, Item{c.SKU, 1}), stock
		s.Tags, s.Seen = s.Tags.Add(c.SKU), s.Seen.Set(c.SKU, len(s.Items))
		return s
	}
}

func remove(s Cart, c Remove) (Cart, error) {
	i := slices.IndexFunc(s.Items, func(it Item) bool { return it.SKU == c.SKU })
	if i < 0 {
		return s, fmt.Errorf("no %s in the cart of %q", c.SKU, s.Token)
	}
	s.Items, s.Stock = slices.Delete(slices.Clone(s.Items), i, i+1), maps.Clone(s.Stock)
	delete(s.Stock, c.SKU)
	s.Tags, s.Seen = s.Tags.Delete(c.SKU), s.Seen.Delete(c.SKU)
	return s, nil
}

func login(s Cart, c Login) (Cart, error) {
	if c.PIN < 0 {
		return s, errors.New("bad token " + c.Token)
	}
	s.Token, s.PIN = c.Token, c.PIN
	return s, nil
}

func checkout(s Cart, _ Checkout) (Cart, mvu.Effect[Cart], error) {
	return s, mvu.Run("pay", func(_ context.Context, send mvu.Send[Cart]) error {
		Effects.Add(1)
		return send(paid{Note: "paid <in full>"})
	}), nil
}

// Open opens the stores "cart" and "visits".
func Open(p *mvu.Provider) error { return open(p, 1) }

// OpenWithBug is a later version, which miscounts an item that is added again.
func OpenWithBug(p *mvu.Provider) error { return open(p, 2) }

func open(p *mvu.Provider, step int) error {
	cart, err := mvu.NewStore(p, "cart", Cart{Lines: map[string]Counter{"gift": {}}},
		mvu.On(add(step)), mvu.Try(remove), mvu.Try(login), mvu.Update(checkout), Lines,
		mvu.On(func(s Cart, c paid) Cart { s.Note = c.Note; return s }),
		mvu.On(func(s Cart, _ Crash) Cart { s.Note = s.Items[len(s.Items)].SKU; return s }),
		mvu.On(func(s Cart, c Ship) Cart { s.Order, s.Due, s.Address = c.Order, c.Due, &Address{c.City}; return s }),
		mvu.Subscriptions(func(s Cart) map[string]mvu.Effect[Cart] {
			return map[string]mvu.Effect[Cart]{s.Note: counted("watch")}
		}),
		mvu.Lifecycle[Cart]{
			Start:  func(Cart) mvu.Effect[Cart] { return counted("start") },
			Change: func(_, _ Cart) mvu.Effect[Cart] { return counted("save") },
			Close:  func(Cart) { Effects.Add(1) },
		})
	if err != nil {
		return err
	}
	_, err = mvu.NewStore(p, "visits", Counter{}, mvu.On(inc),
		mvu.React(cart, func(Cart, Ship) mvu.Command[Counter] { return Inc{By: 100} }))
	return err
}
