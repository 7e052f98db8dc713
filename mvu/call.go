package mvu

import (
	"context"
	"fmt"
)

// Call is one command on its way through the middleware. It is valid until the
// handlers and hooks for that command, [Call.OnDone] among them, have returned,
// and is then reused for another. What its methods return stays valid; to hold on
// to the Call itself, use [Call.Keep].
type Call struct {
	ctx     context.Context
	store   *Handle
	body    callBody
	lineage *lineage // nil for a command from outside
	effect  *effect
	onDone  func(*Call, error) // the first to ask; the rest are in extras
	extras  *callExtras
	seq     uint64
	attempt int32
	origin  Origin
	reduced bool // the body holds the result of its present command
	partial bool // a later call of its commit changes the same store
	sealed  bool // the handlers have returned
	kept    bool
}

// callExtras is what few calls need, kept apart so that the rest stay small.
type callExtras struct {
	onDone    []func(*Call, error)
	followUps []Step
	wanted    map[string]*effect // the subscriptions of the next state
}

// Context returns the context of the dispatch.
func (c *Call) Context() context.Context { return c.ctx }

// SetContext replaces the context, for the middleware further in and for
// [EffectInfo].CauseContext. A nil context is ignored.
func (c *Call) SetContext(ctx context.Context) {
	if ctx != nil {
		c.ctx = ctx
	}
}

// Store returns the full name of the store.
func (c *Call) Store() string { return c.store.name }

// Handle returns the store.
func (c *Call) Handle() *Handle { return c.store }

// Name returns the command's stable name, or the label of a [Set].
func (c *Call) Name() string { return c.body.name() }

// Command returns the command. For one that addresses a [Field] or an element
// of [Each], it is the inner command, as the app declared it. For a [Set] it is
// an opaque value.
func (c *Call) Command() any { return c.body.command() }

// IsSet reports whether the command came from [Set]. It is then a function,
// which cannot be stored, so its payload is the state that it produced.
func (c *Call) IsSet() bool { return c.body.isSet() }

// Payload returns the data to show or store for the command, from which
// [Handle.Decode] rebuilds it. Mostly that is the command itself. For an element
// of [Each] it is a struct with the fields Key and Command, and for a [Set] it
// is [Call.Next].
func (c *Call) Payload() any {
	if c.IsSet() {
		return c.Next()
	}
	return c.body.payload()
}

// Step returns the command with its store, for [Handle.Reduce] to run again.
func (c *Call) Step() Step { return c.store.To(c.body.dispatched()) }

// Prev returns the state that the reducer gets. It may be ahead of the
// published state, while earlier commands are being written.
func (c *Call) Prev() any { return c.body.prevState() }

// Next returns the state that the reducer returned, or nil if the reducer has
// not run or has failed.
func (c *Call) Next() any {
	if !c.reduced {
		return nil
	}
	return c.body.nextState()
}

// Effects returns the names of the effects that the reducer returned.
func (c *Call) Effects() []string { return c.effect.names(nil) }

// Seq returns the command's place in the provider's order. It is zero until the
// handlers have returned, and for a command that was not committed.
func (c *Call) Seq() uint64 { return c.seq }

// Cause returns the Seq of the command whose effect or follow-up this is, or
// zero for a command from outside.
func (c *Call) Cause() uint64 {
	if c.lineage == nil {
		return 0
	}
	return c.lineage.cause
}

// Origin tells a live command from one that another node committed.
func (c *Call) Origin() Origin { return c.origin }

// Attempt is 1, plus the number of times that this dispatch has met
// [ErrConflict]. Each attempt passes through the middleware anew.
func (c *Call) Attempt() int { return int(c.attempt) }

// Rewrite replaces the command with one that could be dispatched to the same
// store; a [Step] for that store stands for its command. Call it before next.
// Reducers, observers and the journal get only the new command.
func (c *Call) Rewrite(cmd any) error {
	if c.sealed {
		return c.tooLate("Rewrite")
	}
	if step, ok := cmd.(Step); ok && step.store == c.store {
		cmd = step.command
	}
	if err := c.body.rewrite(cmd); err != nil {
		return err
	}
	c.reduced, c.effect = false, nil
	return nil
}

// FollowUp queues a step to be dispatched after this command, by the same
// goroutine, before Dispatch returns. One that a handler queues is dropped if
// the command fails; to follow up a failure, queue it from [Call.OnDone].
// A follow-up's error goes to [OnError].
func (c *Call) FollowUp(step Step) {
	x := c.extra()
	x.followUps = append(x.followUps, step)
}

// OnDone asks for fn to be called with the final outcome: nil once the command
// is durable and published, or else an error that matches Dispatch's. A later
// step, outer middleware or the disk can fail a command for which next
// returned nil. Outcomes arrive in the order in which commands were reduced,
// and before their Dispatch returns. [ErrConflict] ends only this attempt.
func (c *Call) OnDone(fn func(c *Call, err error)) {
	switch {
	case fn == nil:
	case c.onDone == nil:
		c.onDone = fn
	default:
		x := c.extra()
		x.onDone = append(x.onDone, fn)
	}
}

// takeOnDone returns the next function to be given the outcome, or nil.
func (c *Call) takeOnDone() (fn func(*Call, error)) {
	if fn, c.onDone = c.onDone, nil; fn == nil && c.extras != nil && len(c.extras.onDone) > 0 {
		fn, c.extras.onDone = c.extras.onDone[0], c.extras.onDone[1:]
	}
	return fn
}

// Keep stops the Call from being reused, at the cost of an allocation. Once its
// outcome is known it no longer changes, and any goroutine may read it.
func (c *Call) Keep() {
	c.kept = true
	c.body.dispatched() // or Command would write to the Call
}

func (c *Call) extra() *callExtras {
	if c.extras == nil {
		c.extras = new(callExtras)
	}
	return c.extras
}

// plain reports whether the reducer's result is all that a call has led to.
func (c *Call) plain() bool {
	return c.reduced && c.effect == nil && c.onDone == nil && c.extras == nil && !c.kept
}

// panicked describes handlers that did not return. v is what was recovered.
func (c *Call) panicked(v any) error {
	c.sealed = true
	if v == nil {
		return panicked(v, "reducer or middleware", c.Store(), c.Name())
	}
	return panicked(v, "middleware", c.Store(), c.Name())
}

// reduce is the innermost handler.
func (c *Call) reduce() (err error) {
	if c.sealed {
		return c.tooLate("next")
	}
	c.effect, err = c.body.run()
	c.reduced = err == nil
	return err
}

func (c *Call) tooLate(what string) error {
	return fmt.Errorf("mvu: middleware called %s for %s on store %q after its handler returned: to do more work later, call FollowUp in the handler",
		what, c.Name(), c.Store())
}
