package mvu

import (
	"context"

	"github.com/pawl/pawl/internal/goroutine"
)

// dispatchDirect is a short cut through dispatch.go and commit.go for the
// commonest case: one command from outside, of a type that the caller knows, on a
// provider with no journal. It allocates nothing. A nil ctx stands for
// context.Background(). It reports false, having done nothing, in any other case.
func dispatchDirect[S any, C Command[S]](ctx context.Context, s *Store[S], cmd C) (done bool, err error) {
	h, e, self := &s.handle, s.handle.engine, goroutine.Current()
	if e.notices.restricted() || e.head.HeldBy(self) {
		return false, nil
	}
	e.head.LockAs(self)
	r, ok := s.recent.(*route[S, C])
	if !ok {
		r = findRoute[S, C](s)
	}
	switch {
	case r == nil || h.closed || !h.direct.Load() || ctx != nil && ctx.Err() != nil:
		e.head.Unlock()
		return false, nil
	case len(e.middleware) == 0 && r.inert:
		err = r.reduceBare(s, cmd)
	default:
		if done, err = r.reduceInCall(ctx, s, cmd, self); done {
			return true, err
		}
	}
	if err != nil {
		return true, err
	}

	// The head has moved on, and nobody waits to hear of it but the observers.
	e.seq++
	e.mu.Lock()
	h.beforeChange()
	var subscribers []*observer[S]
	var t turn
	switch {
	case len(s.observers.all)+len(e.watchers) == 0:
	case len(e.watchers)+s.observers.detailed == 0 && s.past == nil && e.notices.bypass(self):
		subscribers = s.observers.all
	default:
		t = announceDirect(s, r.rule.name, cmd, self)
	}
	s.state, h.seq, e.published = s.head, e.seq, e.seq
	e.mu.Unlock()
	if subscribers != nil {
		s.notifyDirect(subscribers, r.rule, self)
		return true, nil
	}
	e.head.Unlock()
	if t.ticket != 0 {
		e.deliver(orBackground(ctx), self, t)
	}
	return true, nil
}

func orBackground(ctx context.Context) context.Context {
	if ctx == nil {
		return context.Background()
	}
	return ctx
}

// reduceBare moves the head on, or else releases the head lock.
func (r *route[S, C]) reduceBare(s *Store[S], cmd C) (err error) {
	moved := false
	defer func() {
		if moved {
			return
		}
		if v := recover(); v != nil {
			err = panicked(v, "reducer", s.Name(), r.rule.name, s.head, cmd)
		}
		s.handle.engine.head.Unlock()
	}()
	if r.on != nil {
		s.head, moved = r.on(s.head, cmd), true
		return nil
	}
	next, _, err := r.update(s.head, cmd)
	if err == nil {
		s.head, moved = next, true
	}
	return err
}

// reduceInCall passes the command through the middleware. If that leaves nothing
// to do but publish, it moves the head on. Otherwise it finishes the dispatch as
// commit.go does, releases the head lock, and reports true.
func (r *route[S, C]) reduceInCall(ctx context.Context, s *Store[S], cmd C, self goroutine.ID) (done bool, err error) {
	e, c := s.handle.engine, s.takeCall()
	r.cmd, c.route, c.rule, c.prev = cmd, r, r.rule, s.head
	c.ctx, c.attempt, c.origin = orBackground(ctx), 1, Live
	returned := false
	defer func() {
		if returned && err == nil && c.route != nil && c.plain() && len(e.committers) == 0 {
			s.head = c.next
			c.release()
			r.cmd = *new(C)
			return
		}
		if !returned {
			err = c.panicked(recover())
		}
		c.dispatched() // the route is about to let go of it
		r.cmd = *new(C)
		done, err = true, e.commitHandled(orBackground(ctx), &c.Call, err, self)
	}()
	err, returned = e.handler(&c.Call), true
	return false, err
}

// announceDirect queues the notices of a direct commit. The caller holds both
// locks, and has moved the head but not yet published it.
func announceDirect[S any, C Command[S]](s *Store[S], name string, cmd C, self goroutine.ID) turn {
	e := s.handle.engine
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

// notifyDirect gives subscribers the head state without making a note of it. The
// caller has bypassed the queue, and holds the head lock, which this releases.
func (s *Store[S]) notifyDirect(subscribers []*observer[S], r *rule[S], self goroutine.ID) {
	e, state, called := s.handle.engine, s.head, 0
	e.head.Unlock()
	defer func() {
		if called >= 0 { // one has not returned, so the rest need a note after all
			n := &note[S]{store: s, observers: subscribers, called: called + 1, change: Change[S]{Name: r.name, Next: state}}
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
