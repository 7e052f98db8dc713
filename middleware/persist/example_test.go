package persist_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/pawl/pawl/middleware/persist"
	"github.com/pawl/pawl/middleware/persist/memory"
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

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func ExampleMigrate() {
	db := memory.New()
	p := mvu.NewProvider(mvu.Use(persist.New(db)))
	defer p.Close()
	dollars := must(mvu.NewStore(p, "wallet", Counter{N: 2}, mvu.On(add)))
	fmt.Println(mvu.Dispatch(dollars, Add{By: 3}))

	// The program crashes, and the next version counts cents.
	p = mvu.NewProvider(mvu.Use(persist.New(db.Clone())))
	defer p.Close()
	cents := must(mvu.NewStore(p, "wallet", Wallet{}, mvu.On(deposit),
		persist.Migrate[Wallet](1, func(old struct{ N int64 }) (Wallet, error) {
			return Wallet{Cents: old.N * 100}, nil
		}),
		persist.Upgrade(1, "Add", func(old struct{ By int64 }) (mvu.Command[Wallet], error) {
			return Deposit{Cents: old.By * 100}, nil
		})))
	fmt.Println(cents.State().Cents)
	// Output:
	// <nil>
	// 500
}

func ExampleSnapshotPart() {
	type Window struct {
		Theme  string
		Scroll int
	}
	themeOnly := persist.SnapshotPart(
		func(w Window) string { return w.Theme },
		func(w Window, theme string) Window { w.Theme = theme; return w })

	db := memory.New()
	p := mvu.NewProvider(mvu.Use(persist.New(db)))
	window := must(mvu.NewStore(p, "window", Window{}, themeOnly))
	fmt.Println(mvu.Set(window, "restyle", func(Window) Window { return Window{Theme: "dark", Scroll: 40} }), p.Close())

	p = mvu.NewProvider(mvu.Use(persist.New(db.Clone())))
	defer p.Close()
	fmt.Printf("%+v\n", must(mvu.NewStore(p, "window", Window{}, themeOnly)).State())
	// Output:
	// <nil> <nil>
	// {Theme:dark Scroll:0}
}

func ExampleIn() {
	db := memory.New()
	cache := persist.New(memory.New(), persist.OptIn())
	p := mvu.NewProvider(mvu.Use(persist.New(db), cache))
	defer p.Close()
	orders := must(mvu.NewStore(p, "orders", Counter{}, mvu.On(add)))
	hits := must(mvu.NewStore(p, "hits", Counter{}, mvu.On(add), persist.In[Counter](cache)))

	err := mvu.DispatchAll(context.Background(), mvu.To(orders, Add{By: 1}), mvu.To(hits, Add{By: 1}))
	fmt.Println(errors.Is(err, persist.ErrNotAtomic))
	// Output: true
}

func ExampleUnstorableError() {
	type Job struct{ Err error }
	p := mvu.NewProvider(mvu.Use(persist.New(memory.New())))
	defer p.Close()
	_, err := mvu.NewStore(p, "queue", struct{ Jobs []Job }{})
	fmt.Println(err)
	// Output: persist: cannot store the state of store "queue": Jobs[].Err has the interface type error, so what it holds could not be read back: use a concrete type, or tag the field json:"-" to leave it out
}
