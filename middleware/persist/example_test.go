package persist_test

import (
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/pawl/pawl/middleware/persist"
	"github.com/pawl/pawl/middleware/persist/sqlite"
	"github.com/pawl/pawl/mvu"
)

type Counter struct{ N int64 }

type Add struct {
	mvu.Cmd[Counter]
	By int64
}

func add(s Counter, c Add) Counter { s.N += c.By; return s }

func Example() {
	dir, err := os.MkdirTemp("", "example")
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = os.RemoveAll(dir) }()

	run := func() error {
		db, err := sqlite.Open(filepath.Join(dir, "app.db"))
		if err != nil {
			return err
		}
		p := mvu.NewProvider(mvu.Use(persist.New(db)))
		defer p.Close()

		counter, err := mvu.NewStore(p, "counter", Counter{}, mvu.On(add))
		if err != nil {
			return err
		}
		fmt.Println("restored", counter.State().N)
		return mvu.Dispatch(counter, Add{By: 5})
	}
	fmt.Println(run())
	fmt.Println(run())
	// Output:
	// restored 0
	// <nil>
	// restored 5
	// <nil>
}
