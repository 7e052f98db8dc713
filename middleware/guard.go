package middleware

import (
	"fmt"

	"github.com/pawl/pawl/internal/guard"
	"github.com/pawl/pawl/mvu"
)

// Guard checks at run time what Go cannot check at compile time: that states and
// commands are never changed, and that reducers are deterministic. Each finding
// is a [*GuardError].
//
// A command fails if its reducer writes to the previous state or to the command,
// appends into their spare capacity, or gives different results when it is run
// again. Guard undoes the writes, so the store keeps a sound state.
//
// A write by an observer, an effect or a caller, to a published state or to a
// command that was committed, has no dispatch to fail. It goes to [mvu.OnError]
// at a later command of that store, or when the store closes.
//
// Guard is for development and tests. For each command it copies the state twice
// and runs the reducer four times; see [GuardEvery]. Pass it last to [mvu.Use],
// or it takes the middleware after it for a part of the reducer.
func Guard(opts ...GuardOption) mvu.Middleware {
	g := &guardOptions{every: 1}
	for _, opt := range opts {
		if opt != nil {
			opt(g)
		}
	}
	if g.every < 1 {
		return misuse{fmt.Errorf("middleware: GuardEvery was given %d: pass 1 or more, or leave Guard out", g.every)}
	}
	return guard.New(g.every)
}

// GuardOption configures [Guard].
type GuardOption func(*guardOptions)

// GuardEvery makes [Guard] check one command in n. It counts each type of command
// in each store separately, and checks the first, so rare commands are covered.
func GuardEvery(n int) GuardOption { return func(g *guardOptions) { g.every = n } }

type guardOptions struct{ every int }

// GuardError is a mistake that [Guard] has found. Its text gives the remedy, and
// shows no value from the state other than map keys that are not secret. It has
// three string fields:
//
//   - Store is the store's name.
//   - Command names the command whose reducer is at fault, that was changed, or
//     that made the state that was changed. It is empty for a store's first state.
//   - Path leads to the field in the state or the command: Items[2].Done. It is
//     empty if the fault is in the value as a whole.
type GuardError = guard.Error
