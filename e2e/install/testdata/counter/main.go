// Counter counts its own runs.
package main

import (
	"fmt"
	"log"

	"github.com/pawl/pawl/middleware/persist"
	"github.com/pawl/pawl/middleware/persist/sqlite"
	"github.com/pawl/pawl/mvu"
)

type Counter struct{ N int }

type Add struct {
	mvu.Cmd[Counter] // Add is for stores of Counter, and compiles for no other
	By               int
}

func add(s Counter, c Add) Counter { s.N += c.By; return s }

func run() error {
	db, err := sqlite.Open("app.db")
	if err != nil {
		return err
	}
	p := mvu.NewProvider(mvu.Use(persist.New(db)))
	defer p.Close()

	counter, err := mvu.NewStore(p, "counter", Counter{}, mvu.On(add)) // returns restored
	if err != nil {
		return err
	}
	counter.Subscribe(func(s Counter) { fmt.Println(s.N) })
	return mvu.Dispatch(counter, Add{By: 1}) // nil means that it is on disk
}

func main() {
	if err := run(); err != nil {
		log.Fatal(err)
	}
}
