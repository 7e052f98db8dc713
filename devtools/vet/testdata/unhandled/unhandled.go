package unhandled

import "github.com/pawl/pawl/mvu"

type Cart struct{ N int }

type base struct{ mvu.Cmd[Cart] }

type (
	Add      struct{ mvu.Cmd[Cart] }
	Remove   struct{ base }
	Absorbed struct{ mvu.Cmd[Cart] }
	Checkout struct{ mvu.Cmd[Cart] } // want `^no reducer handles Checkout: pass mvu.On\(...\) for it with the other reducers of Cart$`
	Empty    struct{ base }          // want `no reducer handles Empty`
)

func on[C mvu.Command[Cart]](by int) mvu.Reducer[Cart] {
	return mvu.On(func(c Cart, _ C) Cart { return Cart{c.N + by} })
}

func NewCart(p *mvu.Provider) (*mvu.Store[Cart], error) {
	return mvu.NewStore(p, "cart", Cart{}, mvu.On(func(c Cart, _ Add) Cart { return c }), on[Remove](-1))
}

func Absorb(next mvu.Handler) mvu.Handler {
	return func(call *mvu.Call) error {
		if _, ok := call.Command().(Absorbed); ok {
			return nil
		}
		return next(call)
	}
}

// An importer may pass more reducers.
type Page struct{}

type (
	Turn struct{ mvu.Cmd[Page] }
	Tear struct{ mvu.Cmd[Page] }
)

func NewPage(p *mvu.Provider, more ...mvu.StoreOption[Page]) (*mvu.Store[Page], error) {
	return mvu.NewStore(p, "page", Page{}, more...)
}

// An importer makes the store.
type Door struct{}

type (
	Open struct{ mvu.Cmd[Door] }
	Shut struct{ mvu.Cmd[Door] }
)

// To react to a command is not to handle it.
func Audit(cart *mvu.Store[Cart]) mvu.StoreOption[Door] {
	return mvu.React(cart, func(Cart, Checkout) mvu.Command[Door] { return nil })
}

// A state that lives only inside a larger one.
type Lamp struct{ Lit bool }

type House struct {
	Porch Lamp
	Rooms map[string]Lamp
}

type (
	Flip struct{ mvu.Cmd[Lamp] }
	Dim  struct{ mvu.Cmd[Lamp] } // want `no reducer handles Dim`
)

var (
	lamp  = mvu.On(func(l Lamp, _ Flip) Lamp { return Lamp{!l.Lit} })
	porch = mvu.Field("porch", func(h *House) *Lamp { return &h.Porch }, lamp)
	rooms = mvu.Each("rooms", func(h *House) *map[string]Lamp { return &h.Rooms }, lamp)
)

func Light(p *mvu.Provider) error {
	house, _ := mvu.GetOrCreate(p, "house", House{}, porch, rooms)
	return mvu.Dispatch(house, porch.Cmd(Flip{}))
}

func Slam(door *mvu.Store[Door]) error { return mvu.Dispatch(door, Shut{}) }
