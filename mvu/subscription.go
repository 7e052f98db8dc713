package mvu

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"maps"
	"slices"
	"strconv"
	"time"
)

// Subscriptions keeps effects running for as long as the state calls for them.
// fn, which must be pure, returns them by key; it is called when the store
// opens, and for every command. A key that appears starts its effect. One that
// disappears cancels it, with the same cut-off as [Cancel]. While a key stays,
// its effect is neither replaced nor, if it ends, started again: put into the
// key whatever should restart it.
//
// Since they follow the state, subscriptions resume after a restart. They run
// in every process that has the store open, and not in time travel.
func Subscriptions[S any](fn func(S) map[string]Effect[S]) Reducer[S] {
	if fn == nil {
		return Reducer[S]{err: errors.New("mvu: Subscriptions was given a nil function: pass one")}
	}
	return Reducer[S]{subscriptions: []func(S) map[string]Effect[S]{fn}}
}

// wanted returns the subscriptions of a state. Each function has its own keys.
func (h *hooks[S]) wanted(state S) map[string]*effect {
	wanted := map[string]*effect{}
	for i, fn := range h.subscriptions {
		for key, e := range fn(state) {
			if e != nil {
				wanted[strconv.Itoa(i)+" "+key] = e.tree()
			}
		}
	}
	return wanted
}

// subscribe starts those of the wanted subscriptions that are new. The caller
// holds the head lock. cause may be nil.
func (e *engine) subscribe(h *Handle, wanted map[string]*effect, cause *Call) {
	before := h.subscribed
	h.subscribed = wanted
	for _, key := range slices.Sorted(maps.Keys(wanted)) {
		if before[key] != nil {
			continue
		}
		j := newJob(h, cause)
		// It outlives the request that happened to start it.
		j.standing, j.lineage.waiter, j.lineage.values = true, nil, context.Background()
		j.alive = func(c *Call) bool { return c.partial || c.extras.wanted[key] != nil }
		e.startJob(j, wanted[key])
	}
}

// Every is an effect that sends a command each time d has passed, until it is
// cancelled. It drops the ticks that a slow store misses.
func Every[S any](d time.Duration, command func(time.Time) Command[S]) Effect[S] {
	return Run("every "+d.String(), func(ctx context.Context, send Send[S]) error {
		if d <= 0 {
			return fmt.Errorf("the period is %v: pass a positive one", d)
		}
		ticker := time.NewTicker(d)
		defer ticker.Stop()
		return relay(ctx, received(ctx, ticker.C), command, send)
	})
}

// Receive is an effect that sends a command for each value from ch, until ch is
// closed or the effect is cancelled.
func Receive[S, T any](name string, ch <-chan T, command func(T) Command[S]) Effect[S] {
	return Follow(name, func(ctx context.Context) iter.Seq[T] { return received(ctx, ch) }, command)
}

// Follow is an effect that sends a command for each value of a stream, such as
// the Watch method of a store on any provider. The stream must end with its
// context.
//
// With Follow, [Every] and [Receive], a nil command skips its value, and one
// that is rejected goes to [OnError] without ending the effect.
func Follow[S, T any](name string, stream func(context.Context) iter.Seq[T], command func(T) Command[S]) Effect[S] {
	return Run(name, func(ctx context.Context, send Send[S]) error { return relay(ctx, stream(ctx), command, send) })
}

func relay[S, T any](ctx context.Context, values iter.Seq[T], command func(T) Command[S], send Send[S]) error {
	for v := range values {
		if cmd := command(v); cmd != nil {
			if err := send(cmd); err != nil && ctx.Err() == nil {
				ctx.Value(leafKey{}).(*leaf).fail(ctx, err)
			}
		}
		if ctx.Err() != nil {
			break
		}
	}
	return ctx.Err()
}

func received[T any](ctx context.Context, ch <-chan T) iter.Seq[T] {
	return func(yield func(T) bool) {
		for ctx.Err() == nil {
			select {
			case <-ctx.Done():
			case v, open := <-ch:
				if !open || !yield(v) {
					return
				}
			}
		}
	}
}
