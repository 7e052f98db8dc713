package devtools_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/pawl/pawl/devtools"
	"github.com/pawl/pawl/middleware/persist"
	"github.com/pawl/pawl/middleware/persist/journal"
	"github.com/pawl/pawl/middleware/persist/memory"
	"github.com/pawl/pawl/mvu"
)

type Account struct {
	Balance int
	Owner   string
}

type Pay struct {
	mvu.Cmd[Account]
	Amount int
}

func pay(s Account, c Pay) (Account, error) {
	if c.Amount > s.Balance {
		return s, errors.New("too little money")
	}
	s.Balance -= c.Amount
	return s, nil
}

func openBank(p *mvu.Provider) error {
	_, err := mvu.NewStore(p, "account", Account{Balance: 100}, mvu.Try(pay))
	return err
}

// recordPayments stands for a run of the app.
func recordPayments() *devtools.Log {
	rec := devtools.NewRecorder()
	p := mvu.NewProvider(mvu.Use(rec))
	defer p.Close()
	account, _ := mvu.NewStore(p, "account", Account{Balance: 100}, mvu.Try(pay))
	for _, amount := range []int{30, 500, 20} {
		_ = mvu.Dispatch(account, Pay{Amount: amount})
	}
	return rec.Log()
}

func ExampleRecorder() {
	rec := devtools.NewRecorder()
	p := mvu.NewProvider(mvu.Use(rec))
	defer p.Close()
	account, _ := mvu.NewStore(p, "account", Account{Balance: 100}, mvu.Try(pay))
	_ = mvu.Dispatch(account, Pay{Amount: 30})
	_ = mvu.Dispatch(account, Pay{Amount: 500})

	for e := range rec.Log().Entries(devtools.Query{Store: "account"}) {
		fmt.Printf("%d %s %s %q\n", e.ID, e.Name, e.Payload(), e.Error)
	}
	// Output:
	// 1 Pay {"Amount":30} ""
	// 2 Pay {"Amount":500} "too little money"
}

func ExampleRecorder_Travel() {
	rec := devtools.NewRecorder()
	p := mvu.NewProvider(mvu.Use(rec))
	defer p.Close()
	account, _ := mvu.NewStore(p, "account", Account{Balance: 100}, mvu.Try(pay))
	_ = mvu.Dispatch(account, Pay{Amount: 30})
	account.Subscribe(func(s Account) { fmt.Println("shown:", s.Balance) })

	end, _ := rec.Travel(context.Background(), rec.Log(), 0)
	fmt.Println("live:", account.State().Balance)
	end()
	// Output:
	// shown: 70
	// shown: 100
	// live: 70
	// shown: 70
}

func ExampleLog_Blame() {
	blamed, _ := recordPayments().Blame(context.Background(), devtools.Query{Store: "account"}, "Balance")
	for _, b := range blamed {
		fmt.Println(b.Entry.Seq, b.Entry.Name, b.Changes)
	}
	// Output:
	// 1 Pay [Balance: 100 -> 70]
	// 2 Pay [Balance: 70 -> 50]
}

func ExampleLog_Skip() {
	without, _ := recordPayments().Skip(1)
	states, _ := without.StateAt(context.Background(), devtools.Latest)
	fmt.Printf("%s %s\n", states[0].Store, states[0].JSON)
	// Output: account {"Balance":80,"Owner":""}
}

func ExampleReplay() {
	var file bytes.Buffer
	_ = recordPayments().Export(context.Background(), &file)
	recorded, _ := devtools.Import(&file)

	withFee := func(s Account, c Pay) (Account, error) { return pay(s, Pay{Amount: c.Amount + 1}) }
	report, _ := devtools.Replay(context.Background(), recorded, func(p *mvu.Provider) error {
		_, err := mvu.NewStore(p, "account", Account{Balance: 100}, mvu.Try(withFee))
		return err
	})
	fmt.Println(report.Divergence)
	// Output:
	// seq 1, "Pay" on store "account", has another result (recorded -> now):
	//   Balance: 70 -> 69
}

func ExampleWriteTest() {
	_ = devtools.WriteTest(context.Background(), os.Stdout, recordPayments(), openBank, devtools.TestOptions{Name: "TestPayments", From: 2})
	// Output:
	// package devtools_test
	//
	// import (
	// 	"testing"
	// 	"testing/synctest"
	//
	// 	"github.com/pawl/pawl/mvu"
	// 	"github.com/pawl/pawl/mvu/mvutest"
	// )
	//
	// // TestPayments repeats entries 2 to 3 of a recorded log.
	// func TestPayments(t *testing.T) {
	// 	synctest.Test(t, func(t *testing.T) {
	// 		p := mvutest.NewProvider(t, mvutest.WithoutEffects())
	// 		if err := openBank(p); err != nil {
	// 			t.Fatal(err)
	// 		}
	// 		accountStore, err := mvu.Lookup[Account](p, "account")
	// 		if err != nil {
	// 			t.Fatal(err)
	// 		}
	//
	// 		mvutest.Given(t, accountStore, Account{Balance: 70})
	//
	// 		mvutest.SendRejected(t, accountStore, Pay{Amount: 500}, nil) // "too little money"
	// 		mvutest.Send(t, accountStore, Pay{Amount: 20}, func(s *Account) { s.Balance = 50 })
	// 	})
	// }
}

func ExampleOpenJournal() {
	ctx, db := context.Background(), memory.New()
	p := mvu.NewProvider(mvu.Use(persist.New(db)))
	defer p.Close()
	account, _ := mvu.NewStore(p, "account", Account{Balance: 100}, mvu.Try(pay))
	_ = mvu.Dispatch(account, Pay{Amount: 30})

	r, _ := journal.NewReader(db, journal.Options{})
	log, _ := devtools.OpenJournal(ctx, r)
	for e := range log.Entries(devtools.Query{}) {
		_, err := log.Diff(ctx, e.ID)
		fmt.Printf("%s %s, no diff: %t\n", e.Name, e.Payload(), errors.Is(err, devtools.ErrUnavailable))
	}
	// Output: Pay {"Amount":30}, no diff: true
}
