package journal_test

import (
	"context"
	"fmt"

	"github.com/pawl/pawl/middleware/persist"
	"github.com/pawl/pawl/middleware/persist/journal"
	"github.com/pawl/pawl/middleware/persist/memory"
	"github.com/pawl/pawl/middleware/persist/storage"
	"github.com/pawl/pawl/mvu"
)

func ExampleReader_Commands() {
	db := memory.New() // another process would call sqlite.OpenReader
	p := mvu.NewProvider(mvu.Use(persist.New(db)))
	defer p.Close()
	account, err := mvu.NewStore(p, "account", Account{}, mvu.On(logIn))
	if err != nil {
		panic(err)
	}
	if err := mvu.Dispatch(account, LogIn{User: "ann", Token: "hunter2"}); err != nil {
		panic(err)
	}

	r, err := journal.NewReader(db, journal.Options{})
	if err != nil {
		panic(err)
	}
	for c, err := range r.Commands(context.Background(), storage.Filter{Store: "account"}) {
		if err != nil {
			panic(err)
		}
		fmt.Println(c.Seq, c.Name, string(c.JSON))
	}
	// Output: 1 LogIn {"User":"ann","Token":"[secret]"}
}
