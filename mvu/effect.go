package mvu

import (
	"context"
	"slices"
	"time"
)

// Effect describes work for a store to do once a command is committed. It is an
// inert value: making one starts nothing, and nil means none. Effects never run
// when commands are replayed.
type Effect[S any] interface {
	tree() *effect
	effectFor(S)
}

// Send dispatches a command to the effect's store, and returns what [Dispatch]
// would. Once the effect is cancelled or has returned, it refuses with the
// context's error.
type Send[S any] func(Command[S]) error

// Run is an effect that calls fn on a goroutine of its own. The name appears in
// errors and tools. An error or panic goes to [OnError] as an [*EffectError],
// unless it only says that the effect was cancelled.
//
// The context ends when the effect is cancelled or its store closes. It has the
// values of the outside dispatch that began the chain. Pass it to
// [DispatchContext] to reach another store, with the same record of the cause
// and the same cut-off as Send.
func Run[S any](name string, fn func(context.Context, Send[S]) error) Effect[S] {
	return typedEffect[S]{&effect{kind: runKind, name: name, fn: func(ctx context.Context, send func(any) error) error {
		return fn(ctx, func(cmd Command[S]) error { return send(cmd) })
	}}}
}

// After is an effect that sends cmd when d has passed since the effect started.
func After[S any](d time.Duration, cmd Command[S]) Effect[S] {
	return Run("after "+d.String(), func(ctx context.Context, send Send[S]) error {
		if err := sleep(ctx, d); err != nil {
			return err
		}
		return send(cmd)
	})
}

// Debounce runs e once d has passed without another Debounce, or any other
// effect, under the same key. Like [Latest], it cancels an e that has begun.
func Debounce[S any](key string, d time.Duration, e Effect[S]) Effect[S] {
	pause := Run("debounce "+d.String(), func(ctx context.Context, _ Send[S]) error { return sleep(ctx, d) })
	return Latest(key, Sequence(pause, e))
}

// Throttle starts at most one effect under the key in any period d. The first
// starts at once; of those that come during the period, the last starts when it
// ends. [Cancel] with the key ends the period, and drops the one that waits.
func Throttle[S any](key string, d time.Duration, e Effect[S]) Effect[S] {
	if e == nil {
		return nil
	}
	return typedEffect[S]{&effect{kind: throttleKind, name: key, period: d, parts: []*effect{e.tree()}}}
}

func sleep(ctx context.Context, d time.Duration) error {
	timer := time.NewTimer(d)
	defer timer.Stop()
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-timer.C:
		return nil
	}
}

// Batch runs effects at the same time, and ends when all have. One that fails
// does not stop the others.
func Batch[S any](effects ...Effect[S]) Effect[S] { return group(batchKind, effects) }

// Sequence runs each effect after the one before has ended and the commands
// that it sent are committed. It stops at one that fails or is cancelled.
func Sequence[S any](effects ...Effect[S]) Effect[S] { return group(sequenceKind, effects) }

// Latest cancels the store's running effect with this key, if there is one, and
// runs e under the key. Nothing that the cancelled effect sends is reduced from
// then on, even if it ignores its context.
func Latest[S any](key string, e Effect[S]) Effect[S] {
	if e == nil {
		return Cancel[S](key)
	}
	return typedEffect[S]{&effect{kind: latestKind, name: key, parts: []*effect{e.tree()}}}
}

// Cancel cancels the store's running effect with this key, as [Latest] does.
func Cancel[S any](key string) Effect[S] {
	return typedEffect[S]{&effect{kind: cancelKind, name: key}}
}

func group[S any](kind effectKind, effects []Effect[S]) Effect[S] {
	g := &effect{kind: kind}
	for _, e := range effects {
		if e != nil {
			g.parts = append(g.parts, e.tree())
		}
	}
	if len(g.parts) == 0 {
		return nil
	}
	return typedEffect[S]{g}
}

type effectKind uint8

const (
	runKind effectKind = iota
	batchKind
	sequenceKind
	latestKind
	cancelKind
	throttleKind
	whileKind
)

// effect is a node of an Effect, without the type parameter. It never changes.
type effect struct {
	kind   effectKind
	name   string               // a Run's name, or else a key
	holds  func(state any) bool // whether a whileKind may go on in that state
	fn     func(ctx context.Context, send func(cmd any) error) error
	period time.Duration // of a Throttle
	parts  []*effect
}

type typedEffect[S any] struct{ root *effect }

func (e typedEffect[S]) tree() *effect { return e.root }
func (typedEffect[S]) effectFor(S)     {}

func treeOf[S any](e Effect[S]) *effect {
	if e == nil {
		return nil
	}
	return e.tree()
}

// names appends the names of e's Runs and Cancels.
func (e *effect) names(names []string) []string {
	switch {
	case e == nil:
		return names
	case e.kind == runKind:
		return append(names, e.name)
	case e.kind == cancelKind:
		return append(names, "cancel "+e.name)
	}
	for _, part := range e.parts {
		names = part.names(names)
	}
	return names
}

// mentions reports whether e might cancel the key.
func (e *effect) mentions(key string) bool {
	if e == nil {
		return false
	}
	return (e.kind == latestKind || e.kind == cancelKind) && e.name == key ||
		slices.ContainsFunc(e.parts, func(part *effect) bool { return part.mentions(key) })
}
