package mvu

import (
	"github.com/pawl/pawl/internal/goroutine"
)

// commitDirect is all of dispatch.go and commit.go for the commonest case: a
// reducer without effects, on a provider without middleware. With no Call to
// build and nothing to write, the command is never boxed, and nothing is
// allocated. It reports false, having done nothing, if this is not such a case.
func commitDirect[S any, C Command[S]](s *Store[S], r *rule[S], cmd C, t *turn) (done bool, err error) {
	h, e, self := &s.handle, s.handle.engine, goroutine.Current()
	if e.notices.restricted() || e.head.HeldBy(self) {
		return false, nil
	}
	e.head.LockAs(self)
	if h.closed || !h.direct.Load() {
		e.head.Unlock()
		return false, nil
	}
	defer func() {
		if !done {
			if v := recover(); v != nil {
				done, err = true, panicked(v, "reducer", h.name, r.name, s.head, cmd)
			}
		}
		e.head.Unlock()
	}()

	var next S
	if fn, ok := r.plain.(func(S, C) S); ok {
		next = fn(s.head, cmd)
	} else if next, err = r.plain.(func(S, C) (S, error))(s.head, cmd); err != nil {
		return true, err
	}

	e.seq++
	e.mu.Lock()
	h.beforeChange()
	s.state, h.seq, e.published = next, e.seq, e.seq
	if len(s.observers.all)+len(e.watchers) > 0 {
		*t = announceDirect(s, r.name, cmd, self)
	}
	e.mu.Unlock()
	s.head = next
	return true, nil
}

// announceDirect queues the notices of a direct commit. The caller holds both
// locks, and has published the new state but not yet moved the head.
func announceDirect[S any, C Command[S]](s *Store[S], name string, cmd C, self goroutine.ID) turn {
	e := s.handle.engine
	before := e.notices.queued
	if len(s.observers.all) > 0 {
		change := &s.newNote(self).change
		change.Seq, change.Name, change.Next = e.seq, name, s.state
		if s.observers.detailed > 0 {
			change.Command, change.Prev = cmd, s.head
		}
	}
	if len(e.watchers) > 0 {
		e.announce(self, []Event{{Store: &s.handle, Seq: e.seq, Name: name, Command: cmd, Prev: s.head, Next: s.state}})
	}
	if e.notices.queued == before {
		return turn{}
	}
	return e.claim(self, true)
}
