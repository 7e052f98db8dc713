package mvu

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/pawl/pawl/internal/goroutine"
)

// lineage is what a command inherits from the command that caused it.
type lineage struct {
	cause uint64
	// values is the context of the dispatch that began the chain, without its
	// deadline. It is handed down unwrapped, so an endless chain stays flat.
	values context.Context
	waiter *waiter
	from   *leaf // the effect that sent it
}

type leafKey struct{}

func isEffect(ctx context.Context) bool { return ctx.Value(leafKey{}) != nil }

// lineageOf returns the lineage of a command dispatched with ctx, or nil.
func (e *engine) lineageOf(ctx context.Context) *lineage {
	l, _ := ctx.Value(leafKey{}).(*leaf)
	switch {
	case l == nil:
		return nil
	case l.job.store.engine != e:
		return &lineage{values: l.lineage.values}
	}
	return &l.lineage
}

// descendants returns the lineage of c's effects and follow-ups.
func (c *Call) descendants() lineage {
	l := lineage{cause: c.seq}
	if c.lineage != nil {
		l.values, l.waiter = c.lineage.values, c.lineage.waiter
	}
	if l.values == nil {
		l.values = context.WithoutCancel(c.ctx)
	}
	return l
}

// waiter gathers what follows from one DispatchWait. It is guarded by mu.
type waiter struct {
	jobs     int
	failures []error // would otherwise go to OnError
	rejected []error // were returned to an effect
	gone     bool
}

// maxRejections bounds what a waiter keeps of an effect that retries for ever.
const maxRejections = 100

// DispatchWait dispatches cmd, and waits for all that follows from it: its
// effects, the commands that they send, their effects, and so on. It returns
// the errors of all of these, joined, and they do not go to [OnError]. It does
// not wait for [Subscriptions], nor for what observers dispatch.
//
// If ctx ends during the wait, the error says so, and the effects go on. So
// unlike with Dispatch, an error does not mean that cmd was not committed.
// Called from an observer, which it could block, it returns [ErrReentrant].
func DispatchWait[S any, C Command[S]](ctx context.Context, s *Store[S], cmd C) error {
	steps := []Step{To(s, cmd)}
	e, err := engineOf(ctx, steps)
	if err != nil {
		return err
	}
	e.mu.Lock()
	inObserver := e.notices.deliverer == goroutine.Current()
	e.mu.Unlock()
	if inObserver {
		return errorOf(ErrReentrant, "DispatchWait was called from an observer, which its effects may have to wait for: use Dispatch")
	}

	var l lineage
	if inherited := e.lineageOf(ctx); inherited != nil {
		l = *inherited
	}
	w := new(waiter)
	l.waiter = w
	err = e.dispatch(request{ctx: ctx, lineage: &l}, steps)

	e.mu.Lock()
	if stopped := e.await(ctx, func() bool { return w.jobs == 0 }); stopped != nil && err == nil {
		err = fmt.Errorf("mvu: the command was committed to store %q, but its effects are still running: %w", s.Name(), stopped)
	}
	w.gone = true
	e.mu.Unlock()
	return w.join(err)
}

// join adds to err what the waiter has gathered, each error once.
func (w *waiter) join(err error) error {
	errs := w.failures
	if err != nil {
		errs = slices.Insert(errs, 0, err)
	}
	for _, rejection := range w.rejected {
		if !slices.ContainsFunc(errs, func(err error) bool { return errors.Is(err, rejection) }) {
			errs = append(errs, rejection)
		}
	}
	if len(errs) == 1 {
		return errs[0]
	}
	return errors.Join(errs...)
}

// noteRejection tells the waiter, if there is one, that a command that an
// effect sent has failed: the effect may not pass that on.
func (e *engine) noteRejection(l *lineage, err error) {
	if l.waiter == nil || l.from == nil {
		return
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	if w := l.waiter; !w.gone && len(w.rejected) < maxRejections {
		w.rejected = append(w.rejected, err)
	}
}

// fail gives an error that has no caller to the waiter, or else to OnError.
func (e *engine) fail(ctx context.Context, w *waiter, err error) {
	e.mu.Lock()
	waited := w != nil && !w.gone
	if waited {
		w.failures = append(w.failures, err)
	}
	e.mu.Unlock()
	if !waited {
		e.post(ctx, func(self goroutine.ID) { e.queueError(self, err) })
	}
}
