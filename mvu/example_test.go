package mvu_test

import (
	"context"
	"errors"
	"fmt"

	"github.com/pawl/pawl/mvu"
)

// must keeps the examples short. A real program handles its errors.
func must[T any](v T, err error) T {
	check(err)
	return v
}

func check(err error) {
	if err != nil {
		panic(err)
	}
}

type Account struct{ Balance int }

type Deposit struct {
	mvu.Cmd[Account]
	Amount int
}

type Withdraw struct {
	mvu.Cmd[Account]
	Amount int
}

func deposit(a Account, c Deposit) Account {
	a.Balance += c.Amount
	return a
}

func withdraw(a Account, c Withdraw) (Account, error) {
	if c.Amount > a.Balance {
		return a, errors.New("insufficient funds")
	}
	a.Balance -= c.Amount
	return a, nil
}

var accountReducer = mvu.Combine(mvu.On(deposit), mvu.Try(withdraw))

func Example() {
	p := mvu.NewProvider()
	defer p.Close()
	account := must(mvu.NewStore(p, "account", Account{}, mvu.On(deposit), mvu.Try(withdraw)))
	account.Subscribe(func(a Account) { fmt.Println("balance:", a.Balance) })

	check(mvu.Dispatch(account, Deposit{Amount: 10}))
	fmt.Println(mvu.Dispatch(account, Withdraw{Amount: 25}))
	// Output:
	// balance: 0
	// balance: 10
	// insufficient funds
}

func ExampleDispatchAll() {
	p, ctx := mvu.NewProvider(), context.Background()
	defer p.Close()
	from := must(mvu.NewStore(p, "from", Account{Balance: 10}, accountReducer))
	to := must(mvu.NewStore(p, "to", Account{}, accountReducer))

	for range 2 {
		err := mvu.DispatchAll(ctx, mvu.To(to, Deposit{Amount: 7}), mvu.To(from, Withdraw{Amount: 7}))
		fmt.Println(p.Snapshot().States, err)
	}
	// Output:
	// map[from:{3} to:{7}] <nil>
	// map[from:{3} to:{7}] insufficient funds
}

func ExampleSet() {
	p := mvu.NewProvider()
	defer p.Close()
	dark := must(mvu.NewStore(p, "dark-mode", false))
	dark.Observe(func(c mvu.Change[bool]) { fmt.Println(c.Seq, c.Name, c.Prev, c.Next) })

	check(mvu.Set(dark, "toggle", func(on bool) bool { return !on }))
	// Output: 1 toggle false true
}

func ExampleStore_Watch() {
	p, ctx := mvu.NewProvider(), context.Background()
	account := must(mvu.NewStore(p, "account", Account{}, accountReducer))

	for a := range account.Watch(ctx) {
		if fmt.Println(a.Balance); a.Balance == 0 {
			for range 1000 { // all while the loop is busy
				check(mvu.Dispatch(account, Deposit{Amount: 1}))
			}
			check(p.Close())
		}
	}
	// Output:
	// 0
	// 1000
}

func ExampleProvider_Observe() {
	p := mvu.NewProvider()
	defer p.Close()
	p.Observe(func(commit []mvu.Event) {
		for _, e := range commit {
			fmt.Println(e.Seq, e.Store, e.Name, e.Next)
		}
	})
	must(mvu.NewStore(p, "account", Account{}, accountReducer))

	account := must(mvu.Lookup[Account](p, "account"))
	check(mvu.Dispatch(account, Deposit{Amount: 5}))
	// Output: 1 account Deposit {5}
}

func ExampleMiddleware() {
	capDeposits := mvu.MiddlewareFunc(func(next mvu.Handler) mvu.Handler {
		return func(c *mvu.Call) error {
			c.OnDone(func(c *mvu.Call, err error) { fmt.Println(c.Name(), c.Prev(), c.Next(), err) })
			if d, ok := c.Command().(Deposit); ok && d.Amount > 100 {
				if err := c.Rewrite(Deposit{Amount: 100}); err != nil {
					return err
				}
			}
			return next(c)
		}
	})
	p := mvu.NewProvider(mvu.Use(capDeposits))
	defer p.Close()
	account := must(mvu.NewStore(p, "account", Account{}, accountReducer))

	_ = mvu.Dispatch(account, Deposit{Amount: 5000})
	_ = mvu.Dispatch(account, Withdraw{Amount: 5000})
	// Output:
	// Deposit {0} {100} <nil>
	// Withdraw {100} <nil> insufficient funds
}

type Kanban struct{ Columns map[string][]string }

type Move struct {
	mvu.Cmd[Kanban]
	From, To string
}

func move(k *Kanban, c Move) error {
	cards := k.Columns[c.From]
	if len(cards) == 0 {
		return errors.New("nothing to move")
	}
	k.Columns[c.From] = cards[1:]
	k.Columns[c.To] = append(k.Columns[c.To], cards[0])
	return nil
}

func ExampleEdit() {
	p := mvu.NewProvider()
	defer p.Close()
	board := must(mvu.NewStore(p, "board", Kanban{map[string][]string{"todo": {"a", "b"}}}, mvu.Edit(move)))

	before := board.State()
	check(mvu.Dispatch(board, Move{From: "todo", To: "done"}))
	fmt.Println(before.Columns, board.State().Columns)
	// Output: map[todo:[a b]] map[done:[a] todo:[b]]
}
