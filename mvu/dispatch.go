package mvu

import (
	"context"
	"fmt"

	"github.com/pawl/pawl/internal/goroutine"
)

// maxFollowUps ends a loop in which follow-ups queue follow-ups for ever.
const maxFollowUps = 100_000

// request is what the steps of one dispatch share. The steps travel beside it,
// since in it they would follow its pointers to the heap.
type request struct {
	ctx     context.Context
	lineage *lineage
	origin  Origin
}

type followUp struct {
	request
	step Step
}

// dispatch commits a request, and then the follow-ups that middleware queues.
func (e *engine) dispatch(req request, steps []Step) error {
	var followUps []followUp
	err := e.commit(req, steps, &followUps)
	e.followUp(followUps)
	return err
}

// commitHandled takes over from direct.go a call whose handlers have returned err.
// It is entered with the head lock, and releases it.
func (e *engine) commitHandled(ctx context.Context, call *Call, err error, self goroutine.ID) error {
	e.calls = append(e.calls[:0], call)
	var c commit // a literal would be built and then copied
	c.owner, c.calls, c.err = self, e.calls, e.accept(call, err)
	func() {
		defer e.leave(ctx, &c)
		e.conclude(&c)
	}()
	e.followUp(c.followUps)
	return c.err
}

// followUp commits follow-ups, and those that they lead to.
func (e *engine) followUp(followUps []followUp) {
	for n := 0; len(followUps) > 0; n++ {
		next := followUps[0]
		followUps = followUps[1:]
		if n == maxFollowUps {
			e.fail(next.ctx, next.lineage.waiter, fmt.Errorf("mvu: one dispatch led to %d follow-ups, and the rest were dropped: "+
				"look for middleware that follows up its own follow-ups", maxFollowUps))
			break
		}
		steps := []Step{next.step}
		err := e.check(next.ctx, steps)
		if err == nil {
			err = e.commit(next.request, steps, &followUps)
		}
		if err != nil {
			e.fail(next.ctx, next.lineage.waiter, fmt.Errorf("mvu: a follow-up to seq %d failed: %w", next.lineage.cause, err))
		}
	}
}

// check makes sure that steps from a plugin are sound, and are for this engine.
func (e *engine) check(ctx context.Context, steps []Step) error {
	if len(steps) == 0 {
		return nil
	}
	target, err := engineOf(ctx, steps)
	if err == nil && target != e {
		return fmt.Errorf("mvu: store %q belongs to another provider: dispatch to it from an effect", steps[0].store.name)
	}
	return err
}

// commit makes attempts until one is not overtaken by another writer.
func (e *engine) commit(req request, steps []Step, followUps *[]followUp) error {
	var doubt any
	var doom error
	for attempt := int32(1); ; attempt++ {
		c := commit{owner: goroutine.Current(), doubt: doubt, doom: doom}
		if err := e.enter(req.ctx, c.owner); err != nil {
			return err
		}
		e.attempt(&c, req, steps, attempt)
		if c.conflict {
			doubt, doom = c.doubt, c.doom
			continue
		}
		*followUps = append(*followUps, c.followUps...)
		if c.err != nil && req.lineage != nil && len(c.calls) > 0 {
			e.noteRejection(req.lineage, c.err)
		}
		return c.err
	}
}

// enter waits for room in the queue of notices, and takes the head lock.
func (e *engine) enter(ctx context.Context, self goroutine.ID) error {
	if e.notices.restricted() {
		if !e.lock(self) {
			return reentrant("Dispatch")
		}
		e.head.Unlock()
		if err := e.awaitRoom(ctx, self); err != nil {
			return err
		}
	}
	if !e.lock(self) {
		return reentrant("Dispatch")
	}
	return nil
}

// attempt takes a request from its reducers to its observers, and leaves the
// outcome in c. It is entered with the head lock, and releases it.
func (e *engine) attempt(c *commit, req request, steps []Step, attempt int32) {
	defer e.leave(req.ctx, c)
	if c.err = e.admit(req, steps); c.err != nil {
		return
	}
	defer e.conclude(c)
	e.reduce(c, req, steps, attempt)
	switch {
	case c.doom != nil:
		e.retreat(c)
		c.err, c.culprit = c.doom, false
	case c.err == nil:
		e.prepare(c)
	default:
		e.confirm(c)
	}
}

// leave releases the head lock, and has a commit's observers called. It is
// deferred, so that even runtime.Goexit in a reducer leaves all in order.
func (e *engine) leave(ctx context.Context, c *commit) {
	e.head.Unlock()
	e.deliver(ctx, c.owner, c.turn)
}

// admit decides whether a request may be reduced at all. The caller holds the
// head lock, as do effects while they are cancelled, so nothing that an effect
// sends can slip in after the command that cancelled it.
func (e *engine) admit(req request, steps []Step) error {
	for req.lineage != nil && e.cancelPending(req.lineage.from) {
		e.settled.Wait()
	}
	for _, step := range steps {
		if step.store.closed {
			return step.store.errClosed()
		}
	}
	return req.ctx.Err()
}

func (h *Handle) errClosed() error {
	return errorOf(ErrClosed, "store %q is closed, and takes no more commands", h.name)
}
