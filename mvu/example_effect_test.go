package mvu_test

import (
	"context"
	"fmt"
	"time"

	"github.com/pawl/pawl/mvu"
)

// Bank is a service that effects call.
type Bank interface {
	Collect(ctx context.Context, cheque string) (amount int, err error)
}

type fakeBank struct{}

func (fakeBank) Collect(_ context.Context, cheque string) (int, error) {
	if cheque == "forged" {
		return 0, fmt.Errorf("cheque %q bounced", cheque)
	}
	return 40, nil
}

type Cash struct {
	mvu.Cmd[Account]
	Cheque string
}

func cash(a Account, c Cash) (Account, mvu.Effect[Account], error) {
	return a, mvu.Run("collect", func(ctx context.Context, send mvu.Send[Account]) error {
		bank, err := mvu.Service[Bank](mvu.ProviderOf(ctx))
		if err != nil {
			return err
		}
		amount, err := bank.Collect(ctx, c.Cheque)
		if err != nil {
			return err
		}
		return send(Deposit{Amount: amount})
	}), nil
}

func ExampleRun() {
	p, ctx := mvu.NewProvider(), context.Background()
	defer p.Close()
	mvu.Provide[Bank](p, fakeBank{})
	account := must(mvu.NewStore(p, "account", Account{}, accountReducer, mvu.Update(cash)))

	fmt.Println(mvu.DispatchWait(ctx, account, Cash{Cheque: "good"}), account.State())
	fmt.Println(mvu.DispatchWait(ctx, account, Cash{Cheque: "forged"}))
	// Output:
	// <nil> {40}
	// mvu: effect "collect" of store "account", started by Cash (seq 3), failed: cheque "forged" bounced
}

type Editor struct{ Text, Saved string }

type Type struct {
	mvu.Cmd[Editor]
	Text string
}

type Saved struct {
	mvu.Cmd[Editor]
	Text string
}

func save(text string) mvu.Effect[Editor] {
	return mvu.Run("save", func(_ context.Context, send mvu.Send[Editor]) error { return send(Saved{Text: text}) })
}

func saved(e Editor, c Saved) Editor { e.Saved = c.Text; return e }

// typeInto types three times in one commit, and prints what gets saved.
func typeInto(typed func(Editor, Type) (Editor, mvu.Effect[Editor], error)) {
	p, ctx := mvu.NewProvider(), context.Background()
	defer p.Close()
	editor := must(mvu.NewStore(p, "editor", Editor{}, mvu.Update(typed), mvu.On(saved)))
	mvu.Select(editor, func(e Editor) string { return e.Saved }).Subscribe(func(text string) { fmt.Printf("%q\n", text) })
	check(mvu.DispatchAll(ctx, mvu.To(editor, Type{Text: "a"}), mvu.To(editor, Type{Text: "ab"}), mvu.To(editor, Type{Text: "abc"})))
	check(p.Idle(ctx))
}

func ExampleDebounce() {
	typeInto(func(e Editor, c Type) (Editor, mvu.Effect[Editor], error) {
		e.Text = c.Text
		return e, mvu.Debounce("save", 20*time.Millisecond, save(c.Text)), nil
	})
	// Output:
	// ""
	// "abc"
}

func ExampleThrottle() {
	typeInto(func(e Editor, c Type) (Editor, mvu.Effect[Editor], error) {
		e.Text = c.Text
		return e, mvu.Throttle("save", 250*time.Millisecond, save(c.Text)), nil
	})
	// Output:
	// ""
	// "a"
	// "abc"
}

type Timer struct{ Left int }

type Tick struct{ mvu.Cmd[Timer] }

func tick(t Timer, _ Tick) Timer { t.Left--; return t }

func ticking(t Timer) map[string]mvu.Effect[Timer] {
	if t.Left == 0 {
		return nil
	}
	return map[string]mvu.Effect[Timer]{
		"tick": mvu.Every(time.Millisecond, func(time.Time) mvu.Command[Timer] { return Tick{} }),
	}
}

func ExampleSubscriptions() {
	p := mvu.NewProvider()
	defer p.Close()
	timer := must(mvu.NewStore(p, "timer", Timer{Left: 3}, mvu.On(tick), mvu.Subscriptions(ticking)))

	for t := range timer.Watch(context.Background()) {
		if t.Left == 0 {
			break
		}
	}
	fmt.Println("ticks:", p.Snapshot().Seq)
	// Output: ticks: 3
}

func ExampleFollow() {
	outside, p := mvu.NewProvider(), mvu.NewProvider()
	defer p.Close()
	clipboard := must(mvu.NewStore(outside, "clipboard", "hello"))
	check(outside.Close()) // ends the stream after its last value

	editor := must(mvu.NewStore(p, "editor", Editor{}, mvu.On(saved), mvu.Lifecycle[Editor]{
		Start: func(Editor) mvu.Effect[Editor] {
			return mvu.Follow("clipboard", clipboard.Watch, func(text string) mvu.Command[Editor] { return Saved{Text: text} })
		},
	}))
	check(p.Idle(context.Background()))
	fmt.Println(editor.State().Saved)
	// Output: hello
}

func ExampleLifecycle() {
	p := mvu.NewProvider()
	editor := must(mvu.NewStore(p, "editor", Editor{}, mvu.On(saved), mvu.Lifecycle[Editor]{
		Change: func(prev, next Editor) mvu.Effect[Editor] {
			if next.Text == prev.Text {
				return nil
			}
			return save(next.Text)
		},
		Close: func(e Editor) { fmt.Printf("closed with %+v\n", e) },
	}))

	check(mvu.Set(editor, "paste", func(e Editor) Editor { e.Text = "hello"; return e }))
	check(p.Idle(context.Background()))
	check(p.Close())
	// Output: closed with {Text:hello Saved:hello}
}
