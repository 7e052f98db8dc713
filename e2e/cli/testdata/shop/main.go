// Shop is a small app for pawl to read. It adds items to a cart, and prints the
// number of each once Dispatch has acknowledged it.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"os"

	"github.com/pawl/pawl/middleware/persist"
	"github.com/pawl/pawl/middleware/persist/sqlite"
	"github.com/pawl/pawl/mvu"
)

type Cart struct {
	Items int
	Last  string
}

type AddItem struct {
	mvu.Cmd[Cart]
	N    int
	Name string
}

type Account struct {
	ID    int64
	Token string `mvu:"secret"`
}

type SignIn struct {
	mvu.Cmd[Account]
	ID    int64
	Token string `mvu:"secret"`
}

var (
	add   = flag.Int("add", 0, "how many items to add; -1 never stops")
	batch = flag.Int("batch", 1, "items in a commit")
	crash = flag.Bool("crash", false, "exit without closing")
)

func main() {
	flag.Parse()
	if err := run(flag.Arg(0)); err != nil {
		log.Fatal(err)
	}
}

func run(path string) error {
	db, err := sqlite.Open(path)
	if err != nil {
		return err
	}
	p := mvu.NewProvider(mvu.Use(persist.New(db, persist.KeepHistory(10_000_000, 1<<40))))
	defer p.Close()
	cart, err := mvu.NewStore(p, "cart", Cart{}, mvu.On(func(s Cart, c AddItem) Cart { return Cart{s.Items + 1, c.Name} }))
	if err != nil {
		return err
	}
	account, err := mvu.NewStore(p, "account", Account{}, mvu.On(func(_ Account, c SignIn) Account { return Account{c.ID, c.Token} }))
	if err != nil {
		return err
	}
	if account.State().ID == 0 {
		if err := mvu.Dispatch(account, SignIn{ID: 9007199254740993, Token: "hunter2"}); err != nil {
			return err
		}
	}
	fmt.Printf("restored %d %s\n", cart.State().Items, account.State().Token)
	for done := 0; done < *add || *add < 0; done += *batch {
		steps := make([]mvu.Step, *batch)
		for i := range steps {
			n := cart.State().Items + i + 1
			steps[i] = mvu.To(cart, AddItem{N: n, Name: fmt.Sprint("item-", n)})
		}
		if err := mvu.DispatchAll(context.Background(), steps...); err != nil {
			return err
		}
		fmt.Println(cart.State().Items)
	}
	if *crash {
		os.Exit(0)
	}
	return p.Close()
}
