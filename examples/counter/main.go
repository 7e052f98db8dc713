// Counter is the smallest Pawl program.
package main

import (
	"fmt"
	"log"

	"github.com/pawl/pawl/mvu"
)

// Counter is the state.
type Counter struct{ N int }

// Add is a command for stores of Counter.
type Add struct {
	mvu.Cmd[Counter]
	By int
}

func add(s Counter, c Add) Counter { s.N += c.By; return s }

func main() {
	counter, err := mvu.NewStore(mvu.NewProvider(), "counter", Counter{}, mvu.On(add))
	if err != nil {
		log.Fatal(err)
	}
	counter.Subscribe(func(s Counter) { fmt.Println(s.N) })
	if err := mvu.Dispatch(counter, Add{By: 2}); err != nil {
		log.Fatal(err)
	}
}
