package main

import (
	"example.com/cases/unhandled"
	"github.com/pawl/pawl/mvu"
)

func main() {
	p := mvu.NewProvider()
	cart, _ := unhandled.NewCart(p)
	_ = mvu.Dispatch(cart, unhandled.Add{})
	_ = mvu.Dispatch(cart, unhandled.Checkout{}) // reported where it is declared

	page, _ := unhandled.NewPage(p, mvu.On(func(s unhandled.Page, _ unhandled.Turn) unhandled.Page { return s }))
	_ = mvu.Dispatch(page, unhandled.Turn{})
	_ = mvu.Dispatch(page, unhandled.Tear{}) // want `no reducer handles unhandled.Tear`

	door, _ := mvu.NewStore(p, "door", unhandled.Door{}, mvu.On(func(s unhandled.Door, _ unhandled.Open) unhandled.Door { return s }))
	_ = mvu.Dispatch(door, unhandled.Open{})
	_ = mvu.To(door, unhandled.Shut{}) // want `no reducer handles unhandled.Shut`
}
