package impure

import (
	"context"
	"fmt"
	"log"
	"math/rand/v2"
	"os"
	"strings"
	"sync/atomic"
	"time"

	"example.com/cases/lib"
	"example.com/cases/model"
	"github.com/pawl/pawl/mvu"
)

type (
	S = model.State
	C = model.Do
)

var (
	total    int
	seen     = map[int]bool{}
	defaults = []int{1, 2}
	ids      atomic.Int64
	now      = time.Now
	dice     = rand.New(rand.NewPCG(1, 2))
)

func bad(store *mvu.Store[S], events chan int, send mvu.Send[S]) mvu.Reducer[S] {
	calls := 0
	return mvu.On(func(s S, c C) S {
		_ = time.Now()             // want `^reducer uses the clock \(time.Now\): pass the time in, or use an effect$`
		time.Sleep(1)              // want `uses the clock`
		_ = now()                  // want `uses the clock \(time.Now\)`
		s.N = lib.Stamp()          // want `uses the clock \(time.Now at lib.go:\d+, through lib.Stamp\)`
		s.N = rand.IntN(6)         // want `uses randomness \(rand.IntN\)`
		s.N = dice.IntN(6)         // want `changes the package variable impure.dice`
		fmt.Println(s.N)           // want `does I/O \(fmt.Println\)`
		fmt.Fprint(os.Stderr, s.N) // want `does I/O \(os.Stderr\)`
		_, _ = os.ReadFile(c.Key)  // want `does I/O \(os.ReadFile\)`
		defer log.Print("done")    // want `does I/O \(log.Print\)`
		go fmt.Println()           // want `starts a goroutine`
		events <- 1                // want `uses a channel \(send\)`
		s.N = <-events             // want `uses a channel \(receive\)`
		for range events {         // want `uses a channel \(range\)`
		}
		select {
		case <-events: // want `uses a channel`
		default:
		}
		close(events)                                               // want `uses a channel \(close\)`
		total++                                                     // want `changes the package variable impure.total`
		seen[c.I] = true                                            // want `changes the package variable impure.seen`
		ids.Add(1)                                                  // want `changes the package variable impure.ids`
		lib.Count()                                                 // want `changes the package variable lib.calls`
		calls++                                                     // want `changes the captured variable calls`
		_ = mvu.Dispatch(store, c)                                  // want `dispatches \(mvu.Dispatch\)`
		_ = mvu.DispatchAll(context.Background(), mvu.To(store, c)) // want `dispatches \(mvu.DispatchAll\)`
		s.N = store.State().N                                       // want `reads a store \(Store.State\)`
		_ = mvu.DispatchWait(context.Background(), store, c)        // want `dispatches`
		_ = mvu.Set(store, "", func(s S) S { return s })            // want `dispatches`
		_ = send(c)                                                 // want `dispatches \(send\)`
		return s
	})
}

var _ = mvu.Edit(func(d *S, c C) error {
	d.N = time.Now().Second() // want `uses the clock`
	return nil
})

func counter() func() int {
	n := 0
	return func() int { n++; return n }
}

var _ = mvu.On(func(s S, c C) S {
	var text strings.Builder
	fmt.Fprintf(&text, "%d", total)
	text.WriteString(time.Unix(int64(c.I), 0).Add(time.Hour).String())
	s.N = rand.New(rand.NewPCG(uint64(c.I), 0)).IntN(6)
	s.Nums = append(defaults, counter()())
	sum := 0
	add := func(n int) { sum += n }
	add(1)
	return s
})

func save(nums []int) mvu.Effect[S] {
	return mvu.Run("save", func(context.Context, mvu.Send[S]) error {
		total++
		return os.WriteFile("nums", fmt.Append(nil, nums, time.Now()), 0o600)
	})
}

// An effect may do anything but write into a state.
var _ = mvu.Update(func(s S, c C) (S, mvu.Effect[S], error) {
	fetch := func(ctx context.Context, send mvu.Send[S]) error {
		go log.Print(rand.IntN(6))
		<-ctx.Done()
		s.Nums[0] = 1 // want `writes into s.Nums,`
		return send(c)
	}
	name := os.Getenv("NAME") // want `does I/O`
	return s, mvu.Batch(mvu.Run(name, fetch), save(s.Nums), mvu.After[S](time.Second, c)), nil
})

type bank struct{ charges atomic.Int64 }

func (b *bank) charge() mvu.Effect[S] {
	return mvu.Run("charge", func(context.Context, mvu.Send[S]) error { b.charges.Add(1); return nil })
}

func (b *bank) checkout(s S, _ C) (S, mvu.Effect[S], error) {
	return s, mvu.Batch(b.charge(), mvu.Run("reset", func(context.Context, mvu.Send[S]) error {
		b.charges.Store(0)
		s.Nums[0] = 1 // want `writes into s.Nums,`
		return nil
	})), nil
}

var theBank bank

// An effect may change the service that made it.
var (
	_ = mvu.Update(theBank.checkout)
	_ = mvu.Update(func(s S, _ C) (S, mvu.Effect[S], error) { return s, theBank.charge(), nil })
)
