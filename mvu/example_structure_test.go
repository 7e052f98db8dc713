package mvu_test

import (
	"fmt"

	"github.com/pawl/pawl/mvu"
)

func ExampleProvider_Scope() {
	p := mvu.NewProvider()
	defer p.Close()
	must(mvu.NewStore(p, "account", Account{Balance: 10}))

	tab := must(p.Scope("tab-1"))
	must(mvu.NewStore(tab, "editor", Editor{Text: "draft"}))
	account := must(mvu.Lookup[Account](tab, "account")) // found in the parent
	fmt.Println(account.State(), p.Snapshot().States)

	check(tab.Close())
	fmt.Println(p.Snapshot().States)
	// Output:
	// {10} map[account:{10} tab-1/editor:{draft }]
	// map[account:{10}]
}

func ExampleGetOrCreate() {
	p := mvu.NewProvider()
	defer p.Close()

	for _, id := range []string{"7", "9", "7"} {
		account := must(mvu.GetOrCreate(p, "account/"+id, Account{}, accountReducer))
		check(mvu.Dispatch(account, Deposit{Amount: 1}))
	}
	fmt.Println(p.Snapshot().States)
	// Output: map[account/7:{2} account/9:{1}]
}

func ExampleReact() {
	p := mvu.NewProvider()
	defer p.Close()
	account := must(mvu.NewStore(p, "account", Account{}, accountReducer))

	reward := mvu.React(account, func(_ Account, c Deposit) mvu.Command[Account] { return Deposit{Amount: c.Amount / 10} })
	points := must(mvu.NewStore(p, "points", Account{}, accountReducer, reward))

	check(mvu.Dispatch(account, Deposit{Amount: 50}))
	fmt.Println(account.State(), points.State())
	// Output: {50} {5}
}

type Household struct {
	Shared  Account
	Members map[string]Account
}

var (
	shared  = mvu.Field("shared", func(h *Household) *Account { return &h.Shared }, accountReducer)
	members = mvu.Each("members", func(h *Household) *map[string]Account { return &h.Members }, accountReducer)
)

func ExampleEach() {
	p := mvu.NewProvider()
	defer p.Close()
	home := must(mvu.NewStore(p, "home", Household{Members: map[string]Account{"a": {}}}, shared, members))
	home.Observe(func(c mvu.Change[Household]) { fmt.Println(c.Name, c.Next) })

	check(mvu.Dispatch(home, shared.Cmd(Deposit{Amount: 5})))
	check(mvu.Dispatch(home, members.Cmd("a", Deposit{Amount: 2})))
	// Output:
	// shared.Deposit {{5} map[a:{0}]}
	// members.Deposit {{5} map[a:{2}]}
}
