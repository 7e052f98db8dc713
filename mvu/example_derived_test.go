package mvu_test

import (
	"fmt"
	"strings"

	"github.com/pawl/pawl/mvu"
)

func ExampleSelect() {
	p := mvu.NewProvider()
	defer p.Close()
	account := must(mvu.NewStore(p, "account", Account{}, accountReducer))

	rich := mvu.Select(account, func(a Account) bool { return a.Balance >= 100 })
	rich.Subscribe(func(rich bool) { fmt.Println("rich:", rich) })
	for range 5 {
		check(mvu.Dispatch(account, Deposit{Amount: 40}))
	}
	// Output:
	// rich: false
	// rich: true
}

func ExampleMemo() {
	words := mvu.Memo(func(e Editor) string { return e.Text }, strings.Fields)

	first := words(Editor{Text: "to be"})
	again := words(Editor{Text: "to be", Saved: "to be"})
	fmt.Println(again, &first[0] == &again[0])
	// Output: [to be] true
}

func ExampleDerive() {
	p := mvu.NewProvider()
	defer p.Close()
	current := must(mvu.NewStore(p, "current", Account{Balance: 10}, accountReducer))

	total := mvu.Derive(p, "total", func(r *mvu.Reader) int {
		savings, _ := mvu.Find[Account](r, "savings") // zero until there is such a store
		return current.Read(r).Balance + savings.Balance
	})
	total.Subscribe(func(total int) { fmt.Println(total) })

	check(mvu.Dispatch(current, Deposit{Amount: 5}))
	must(mvu.NewStore(p, "savings", Account{Balance: 100}, accountReducer))
	// Output:
	// 10
	// 15
	// 115
}
