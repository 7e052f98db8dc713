package mvu

import (
	"context"

	"github.com/pawl/pawl/internal/goroutine"
)

// dispatchOne is [DispatchContext], with a nil ctx for context.Background(). It takes
// a short cut through dispatch.go and commit.go in the commonest case: a command from
// outside, of a type that the caller knows, on a provider with no journal. It then
// allocates nothing. It is one function because each call here costs a tenth more.
func dispatchOne[S any, C Command[S]](ctx context.Context, s *Store[S], cmd C) (err error) {
	self := goroutine.Current()
	if s == nil || !s.handle.direct.Load() || s.handle.engine.notices.restricted() {
		return dispatchSlowly(ctx, s, cmd)
	}
	e := s.handle.engine
	if !e.head.HeldBy(goroutine.Nobody) {
		if e.head.HeldBy(self) {
			return dispatchSlowly(ctx, s, cmd)
		}
		goroutine.Pause()
	}
	e.head.LockAs(self)
	r, ok := s.recent.(*route[S, C])
	if !ok {
		r = findRoute[S, C](s)
	}
	if r == nil || ctx != nil && ctx.Err() != nil {
		e.head.Unlock()
		return dispatchSlowly(ctx, s, cmd)
	}

	var reducing *rule[S]
	var handling *typedCall[S]
	defer func() {
		if reducing != nil {
			err = s.abandon(reducing, cmd, recover())
		} else if handling != nil {
			err = r.handOver(ctx, handling, handling.panicked(recover()))
		}
	}()
	switch {
	case !r.bare:
		c := s.takeCall()
		r.cmd, c.route, c.rule, c.prev = cmd, r, r.rule, s.head
		c.ctx, c.attempt, c.origin = orBackground(ctx), 1, Live
		handling = c
		err := e.handler(&c.Call)
		if handling = nil; err != nil || c.route == nil || !c.plain() || len(e.committers) > 0 {
			return r.handOver(ctx, c, err)
		}
		s.head, r.cmd = c.next, *new(C)
		c.release()
	case r.on != nil:
		reducing = r.rule
		s.head, reducing = r.on(s.head, cmd), nil
	default:
		reducing = r.rule
		next, _, err := r.update(s.head, cmd)
		if reducing = nil; err != nil {
			e.head.Unlock()
			return err
		}
		s.head = next
	}

	// The head has moved on, and nobody waits to hear of it but the observers.
	e.seq++
	e.mu.Lock()
	s.handle.beforeChange()
	if len(s.observers.all)+len(e.watchers) > 0 {
		r.publishObserved(ctx, s, cmd, self)
		return nil
	}
	s.state, s.handle.seq, e.published = s.head, e.seq, e.seq // publishHead, less a call
	e.mu.Unlock()
	e.head.Unlock()
	return nil
}

//go:noinline
func dispatchSlowly[S any, C Command[S]](ctx context.Context, s *Store[S], cmd C) error {
	return DispatchAll(orBackground(ctx), To(s, cmd))
}

func orBackground(ctx context.Context) context.Context {
	if ctx == nil {
		return context.Background()
	}
	return ctx
}

// abandon releases the head lock after a reducer that did not return.
func (s *Store[S]) abandon(r *rule[S], cmd, recovered any) error {
	defer s.handle.engine.head.Unlock()
	return panicked(recovered, "reducer", s.Name(), r.name, s.head, cmd)
}

// publishHead is called with both locks, and releases mu.
func (s *Store[S]) publishHead(e *engine) {
	s.state, s.handle.seq, e.published = s.head, e.seq, e.seq
	e.mu.Unlock()
}

// handOver finishes a dispatch whose handlers have ended with err as commit.go does,
// and releases the head lock.
func (r *route[S, C]) handOver(ctx context.Context, c *typedCall[S], err error) error {
	c.dispatched() // the route is about to let go of it
	r.cmd = *new(C)
	return c.store.engine.commitHandled(orBackground(ctx), &c.Call, err, goroutine.Current())
}

// publishObserved publishes the head, releases both locks, and has the observers
// called. If they want only the state and none is behind, it makes no note of that.
func (r *route[S, C]) publishObserved(ctx context.Context, s *Store[S], cmd C, self goroutine.ID) {
	e := s.handle.engine
	if len(e.watchers)+s.observers.detailed > 0 || s.past != nil || !e.notices.bypass(self) {
		t := r.announce(s, cmd, self)
		s.publishHead(e)
		e.head.Unlock()
		e.deliver(orBackground(ctx), self, t)
		return
	}
	subscribers, state, called := s.observers.all, s.head, 0
	s.publishHead(e)
	e.head.Unlock()
	defer func() {
		if called >= 0 { // one has not returned, so the rest need a note after all
			n := &note[S]{store: s, observers: subscribers, called: called + 1, change: Change[S]{Name: r.rule.name, Next: state}}
			n.owner, n.body = self, n
			e.resumeBypass(&n.notice, recover())
		}
	}()
	for i, o := range subscribers {
		if called = i; !o.cancelled.Load() {
			o.onState(state)
		}
	}
	called = -1
	e.endBypass(self)
}

// announce queues the notices of a direct commit. The caller holds both
// locks, and has moved the head but not yet published it.
func (r *route[S, C]) announce(s *Store[S], cmd C, self goroutine.ID) turn {
	e, name := s.handle.engine, r.rule.name
	before := e.notices.queued
	if len(s.observers.all) > 0 {
		change := &s.newNote(self).change
		change.Seq, change.Name, change.Next = e.seq, name, s.head
		if s.observers.detailed > 0 {
			change.Command, change.Prev = cmd, s.state
		}
	}
	if len(e.watchers) > 0 {
		e.announce(self, []Event{{Store: s.Name(), Handle: &s.handle, Seq: e.seq, Name: name, Command: cmd, Prev: s.state, Next: s.head}})
	}
	if e.notices.queued == before {
		return turn{}
	}
	return e.claim(self, true)
}
