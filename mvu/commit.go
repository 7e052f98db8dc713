package mvu

import (
	"context"
	"fmt"
	"slices"

	"github.com/pawl/pawl/internal/goroutine"
)

// commit is the commands that stand or fall together. Everything in this file
// runs under the head lock.
type commit struct {
	owner goroutine.ID // who dispatched it
	calls []*Call
	err   error
	// culprit says that err arose in a step, and may quote that step's command.
	culprit bool

	journal *Journal // one of engine.journals; nil if nothing needs writing
	entry   any
	doubt   any // the last entry that Confirm gave for this dispatch
	// doom is why the write that was overtaken then gave up. The next attempt fails
	// with it, so that middleware, which has heard only of a conflict, hears of it.
	doom error

	settled   bool
	told      int  // how many Committers have been called
	conflict  bool // it has to be reduced again
	turn      turn
	followUps []followUp
}

// reduce passes each step through the middleware, and moves the heads on. If a
// step fails, it sets c.err and moves them back.
func (e *engine) reduce(c *commit, req request, steps []Step, attempt int32) {
	c.calls = e.calls[:0]
	returned := false
	defer func() {
		if !returned {
			c.err = c.calls[len(c.calls)-1].panicked(recover())
		}
		if c.err != nil {
			c.culprit = true
			e.retreat(c)
		} else if len(c.calls) > 1 {
			markPartial(c.calls)
		}
		e.calls = c.calls
	}()
	for _, step := range steps {
		if c.err = e.reduceStep(c, req, step, attempt); c.err != nil {
			break
		}
	}
	returned = true
}

// reduceStep reduces one command, and then the other stores' reactions to it.
func (e *engine) reduceStep(c *commit, req request, step Step, attempt int32) error {
	call, err := step.store.typed.newCall(step.command)
	if err != nil {
		return err
	}
	call.ctx, call.lineage, call.attempt, call.origin = req.ctx, req.lineage, attempt, req.origin
	c.calls = append(c.calls, call)
	if req.origin == Live {
		err = e.handler(call)
	} else {
		err = call.reduce()
		call.effect, call.lineage = nil, &lineage{cause: step.cause}
		e.seq = max(e.seq+1, step.seq) - 1
	}
	if err := e.accept(call, err); err != nil {
		return err
	}
	if len(call.store.reactions) == 0 || req.origin != Live { // a replicated commit brings its reactions along
		return nil
	}
	return e.react(c, call)
}

// accept gives a call its Seq and moves the head on, unless its handlers, which
// have returned err, refuse it.
func (e *engine) accept(call *Call, err error) error {
	call.sealed = true
	if err != nil {
		return err
	}
	if !call.reduced {
		return fmt.Errorf("mvu: middleware returned nil for %s on store %q, which its reducer has not accepted: "+
			"return the result of next, or an error to veto the command", call.Name(), call.Store())
	}
	e.seq++
	call.seq = e.seq
	call.body.advance()
	return nil
}

func markPartial(calls []*Call) {
	later := map[*Handle]bool{}
	for _, call := range slices.Backward(calls) {
		call.partial, later[call.store] = later[call.store], true
	}
}

// retreat undoes what reduce did to the heads. Later commits go first.
func (e *engine) retreat(c *commit) {
	for _, call := range slices.Backward(c.calls) {
		if call.seq != 0 {
			call.body.retreat()
			e.seq, call.seq = max(call.seq-1, e.published), 0
		}
	}
}

// conclude settles a reduced commit: at once if nothing stands in its way, or
// else in its turn. A rejected commit takes its turn too, since the state that
// it was judged against may yet fail to be written.
func (e *engine) conclude(c *commit) {
	if c.journal == nil && len(e.pending) == 0 {
		e.settle(c, true)
		for i, call := range c.calls {
			if c.calls[i] = nil; c.err == nil && !call.kept {
				call.body.release()
			}
		}
		return
	}
	queued := new(commit)
	*queued = *c
	queued.calls = slices.Clone(c.calls)
	clear(c.calls)
	e.pending = append(e.pending, queued)
	defer func() { *c = *queued }()
	e.awaitSettled(queued)
}

// awaitSettled waits for a pending commit, and writes whenever nobody else does.
func (e *engine) awaitSettled(c *commit) {
	defer func() {
		if !c.settled { // a hook has ended the goroutine, but others wait behind c
			e.awaitSettled(c)
		}
	}()
	for !c.settled {
		if e.writer == 0 {
			e.write(c)
		} else {
			e.settled.Wait()
		}
	}
}

// settle publishes a commit unless it has failed, and tells the middleware.
// own is whether the caller dispatched it.
func (e *engine) settle(c *commit, own bool) {
	c.settled = true
	if c.err == nil {
		e.publish(c, own)
		for _, call := range c.calls {
			e.startEffect(call)
		}
	} else {
		for _, call := range c.calls {
			if call.extras != nil {
				call.extras.followUps = nil
			}
		}
	}
	e.tell(c)
	for _, call := range c.calls {
		if call.extras != nil && len(call.extras.followUps) > 0 {
			c.queueFollowUps(call)
		}
	}
}

// publish shows all of a commit's states in one step, and queues its notices.
func (e *engine) publish(c *commit, own bool) {
	e.mu.Lock()
	before := e.notices.queued
	for _, call := range c.calls {
		call.body.publish(c.owner)
	}
	e.published = max(e.published, c.calls[len(c.calls)-1].seq)
	if len(e.watchers) > 0 {
		e.announce(c.owner, eventsOf(c.calls))
	}
	switch {
	case e.notices.queued == before:
	case own:
		// Claimed before any effect starts, so that the dispatcher, and not its
		// own effect, is the one to call the observers.
		c.turn = e.claim(c.owner, true)
	default:
		c.turn = turn{ticket: e.notices.queued, dispatch: true}
	}
	e.mu.Unlock()
}

// tell gives a commit's outcome to the middleware that waits for it. It is too late
// for a hook to fail the commit, so it goes on after one that does not return.
func (e *engine) tell(c *commit) {
	var call *Call
	defer func() {
		if call != nil {
			e.report(panicked(recover(), "middleware", call.Store(), call.Name()))
			e.tell(c)
		}
	}()
	for _, call = range c.calls {
		for fn := call.takeOnDone(); fn != nil; fn = call.takeOnDone() {
			fn(call, c.outcomeOf(call))
		}
	}
	for c.err == nil && c.told < len(e.committers) {
		call = c.calls[0]
		c.told++
		e.committers[c.told-1].Committed(c.calls)
	}
	call = nil
}

func (c *commit) outcomeOf(call *Call) error {
	if last := c.calls[len(c.calls)-1]; c.culprit && call != last {
		// Whoever logs this call cannot know the secrets of the other.
		return errorOf(c.err, "the commit failed at a later step, %s on store %q", last.Name(), last.Store())
	}
	return c.err
}

func (c *commit) queueFollowUps(call *Call) {
	ctx, lineage := context.WithoutCancel(call.ctx), call.descendants()
	for _, step := range call.extras.followUps {
		c.followUps = append(c.followUps, followUp{request{ctx: ctx, lineage: &lineage}, step})
	}
}
