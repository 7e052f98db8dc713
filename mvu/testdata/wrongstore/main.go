// This program must not compile: it sends a cart's command to a counter.
package main

import "github.com/pawl/pawl/mvu"

type (
	Counter struct{}
	Cart    struct{}
)

type (
	Add      struct{ mvu.Cmd[Counter] }
	Checkout struct{ mvu.Cmd[Cart] }
)

func main() {
	p := mvu.NewProvider()
	counter, _ := mvu.NewStore(p, "counter", Counter{})

	_ = mvu.Dispatch(counter, Add{})
	_ = mvu.Dispatch(counter, Checkout{})
}
