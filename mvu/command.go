package mvu

import (
	"context"
	"errors"
	"fmt"
)

// Cmd makes the struct that embeds it a command for stores of S. Dispatching
// that command to any other kind of store does not compile.
//
// Logs and journals know a command by its name, which is the name of its type
// without the package. To keep a name while the type is renamed, or to tell
// two types of one name apart, give the type a method that returns a constant:
//
//	func (Add) CommandName() string { return "counter.add" }
type Cmd[S any] struct{}

func (Cmd[S]) commandFor(S) {}

// Command is a request to change a state of type S: a struct that embeds
// [Cmd]. It is passed by value, and must not be changed once dispatched.
type Command[S any] interface{ commandFor(S) }

// Dispatch sends cmd through the middleware to its reducer, and commits the
// result.
//
// Nil means that the command is committed, durable if it is journaled, and
// visible to the next call of State. An error means that no state changed, no
// observer ran and no effect started (but see [ErrUnknownOutcome]). An error
// from a reducer or from middleware is returned as it is.
func Dispatch[S any, C Command[S]](s *Store[S], cmd C) error {
	return dispatchOne(nil, s, cmd) //nolint:staticcheck // nil spares it a call of Err
}

// DispatchContext is [Dispatch] with a context. Middleware sees the context,
// and effects inherit its values but not its deadline. If it ends before the
// command is reduced, the command is refused; after that the call waits for
// the journal regardless, so that its result is true.
func DispatchContext[S any, C Command[S]](ctx context.Context, s *Store[S], cmd C) error {
	if ctx == nil || isEffect(ctx) {
		return DispatchAll(ctx, To(s, cmd))
	}
	return dispatchOne(ctx, s, cmd)
}

// Set replaces the state with fn's result, for stores that are too simple to
// need commands. fn must be pure, like any reducer. Middleware sees a command
// whose name is label, and a journal records the whole resulting state.
func Set[S any](s *Store[S], label string, fn func(S) S) error {
	if fn == nil {
		return errors.New("mvu: Set was given a nil function: pass a func(S) S")
	}
	return DispatchAll(context.Background(), To(s, assignment[S]{label: label, fn: func(s S) (S, error) { return fn(s), nil }}))
}

// assignment is the command behind Set. It carries its own reducer.
type assignment[S any] struct {
	Cmd[S]
	label string
	fn    func(S) (S, error)
}

// Step is a command paired with its store. Make one with [To].
type Step struct {
	store   *Handle
	command any
	err     error // why the step could not be made

	seq, cause uint64 // for Replicate
}

// To pairs a command with its store, for [DispatchAll].
func To[S any, C Command[S]](s *Store[S], cmd C) Step {
	if s == nil {
		return Step{}
	}
	return Step{store: &s.handle, command: cmd}
}

// DispatchAll commits every step, in order, or none. Each step is reduced
// against the result of those before it, and no reader, observer or journal
// sees a part of them. The stores must belong to one provider. In all else it
// is like [DispatchContext].
func DispatchAll(ctx context.Context, steps ...Step) error {
	if len(steps) == 0 {
		return nil
	}
	e, err := engineOf(ctx, steps)
	if err != nil {
		return err
	}
	return e.dispatch(request{ctx: ctx, lineage: e.lineageOf(ctx)}, steps)
}

// engineOf checks a request, and returns the one engine that it is for.
func engineOf(ctx context.Context, steps []Step) (*engine, error) {
	if ctx == nil {
		return nil, errors.New("mvu: the context is nil: pass context.Background()")
	}
	for _, step := range steps {
		switch {
		case step.err != nil:
			return nil, step.err
		case step.store == nil:
			return nil, errors.New("mvu: the store is nil: pass one that NewStore returned, and make steps with mvu.To")
		case step.store.engine != steps[0].store.engine:
			return nil, fmt.Errorf("mvu: stores %q and %q belong to different providers, so they cannot commit together: "+
				"create both on one provider", steps[0].store.name, step.store.name)
		}
	}
	return steps[0].store.engine, nil
}
