package mvu

import (
	"context"
	"errors"
	"fmt"

	"github.com/pawl/pawl/internal/goroutine"
)

// Lifecycle is a [StoreOption] that ties effects to moments in a store's life.
// Any field may be nil. Those that return an effect must be pure, like reducers.
type Lifecycle[S any] struct {
	// Start is called by NewStore, after the store is restored.
	Start func(S) Effect[S]
	// FirstObserver is called when a store without observers gets one. Its
	// effect is cancelled when the last is gone, and Idle does not wait for it.
	FirstObserver func(S) Effect[S]
	// LastObserverGone is called when the last observer is cancelled.
	LastObserverGone func(S) Effect[S]
	// Change is called for each command that changes the content of the state.
	// Its effect runs beside the reducer's own.
	Change func(prev, next S) Effect[S]
	// Close is called like an observer, with the last state, once the store's
	// effects have ended.
	Close func(S)
}

func (l Lifecycle[S]) apply(s *Store[S]) error {
	s.hooks.lifecycles = append(s.hooks.lifecycles, l)
	if l.Change != nil {
		s.hooks.changes = append(s.hooks.changes, l.Change)
	}
	return nil
}

// Repair makes NewStore dispatch a command before it returns, to mend what does
// not outlive a process: a flag that says "saving", for one. fn gets the
// restored state, or else the initial one, and returns nil if all is well.
// If the command fails, so does NewStore.
func Repair[S any](fn func(S) Command[S]) Reducer[S] {
	if fn == nil {
		return Reducer[S]{err: errors.New("mvu: Repair was given a nil function: pass one")}
	}
	return Reducer[S]{repairs: []func(S) []Command[S]{func(s S) []Command[S] {
		if cmd := fn(s); cmd != nil {
			return []Command[S]{cmd}
		}
		return nil
	}}}
}

// hooks is what a store does besides reducing.
type hooks[S any] struct {
	subscriptions []func(S) map[string]Effect[S]
	repairs       []func(S) []Command[S]
	changes       []func(prev, next S) Effect[S]
	lifecycles    []Lifecycle[S]
	observed      *job // the effects of FirstObserver; guarded by the head lock
}

// follow reports whether any hook looks at each command's result.
func (h *hooks[S]) follow() bool { return len(h.subscriptions)+len(h.changes) > 0 }

// followsCommits reports whether a commit can start or stop an effect that its
// reducer did not return.
func (s *Store[S]) followsCommits() bool {
	for _, r := range s.byName {
		if r.nested {
			return true
		}
	}
	return s.hooks.follow()
}

// follow runs the hooks on a command's result, and adds to its effect. They run
// before the commit, so that one that panics fails it, as a reducer would.
func (c *typedCall[S]) follow(effect Effect[S]) (Effect[S], error) {
	h := &c.typed.hooks
	err := protect("Subscriptions or Lifecycle.Change", c.Store(), c.rule.name, func() error {
		if len(h.subscriptions) > 0 {
			c.extra().wanted = h.wanted(c.next)
		}
		if len(h.changes) > 0 && !equal(c.prev, c.next) {
			for _, change := range h.changes {
				effect = Batch(effect, change(c.prev, c.next))
			}
		}
		return nil
	})
	return effect, err
}

// begin repairs a store that has just opened, and starts its first effects.
func (s *Store[S]) begin() error {
	h, e := &s.handle, s.handle.engine
	for _, repair := range s.hooks.repairs {
		if err := protect("Repair", h.name, "", func() error {
			var steps []Step
			for _, cmd := range repair(s.State()) {
				steps = append(steps, To(s, cmd))
			}
			return DispatchAll(context.Background(), steps...)
		}); err != nil {
			return fmt.Errorf("mvu: store %q could not be repaired after it was opened: %w", h.name, err)
		}
	}
	if len(s.hooks.subscriptions)+len(s.hooks.lifecycles) == 0 {
		return nil
	}
	e.head.Lock()
	defer e.head.Unlock()
	return protect("Subscriptions or Lifecycle.Start", h.name, "", func() error {
		e.subscribe(h, s.hooks.wanted(s.state), nil)
		s.startHook(false, func(l Lifecycle[S]) func(S) Effect[S] { return l.Start })
		return nil
	})
}

// startHook starts the effects of one field of the Lifecycles, and returns
// their job, if any. The caller holds the head lock.
func (s *Store[S]) startHook(standing bool, field func(Lifecycle[S]) func(S) Effect[S]) *job {
	var effect Effect[S]
	for _, l := range s.hooks.lifecycles {
		if hook := field(l); hook != nil {
			effect = Batch(effect, hook(s.state))
		}
	}
	if effect == nil {
		return nil
	}
	j := newJob(&s.handle, nil)
	j.standing = standing
	s.handle.engine.startJob(j, effect.tree())
	return j
}

// queueObserved queues the hooks for the first observer or the last, and
// reports whether there are any. The caller holds mu, so it cannot take the
// head lock itself.
func (s *Store[S]) queueObserved(owner goroutine.ID, observed bool) bool {
	if len(s.hooks.lifecycles) == 0 {
		return false
	}
	e := s.handle.engine
	e.queueCallback(owner, func() {
		e.head.Lock()
		defer e.head.Unlock()
		if observed {
			s.hooks.observed = s.startHook(true, func(l Lifecycle[S]) func(S) Effect[S] { return l.FirstObserver })
			return
		}
		if j := s.hooks.observed; j != nil {
			j.cancel()
			s.hooks.observed = nil
		}
		s.startHook(false, func(l Lifecycle[S]) func(S) Effect[S] { return l.LastObserverGone })
	}, s.blameLifecycle)
	return true
}

// queueClosed queues the Close hooks. The caller holds mu.
func (s *Store[S]) queueClosed() {
	for _, l := range s.hooks.lifecycles {
		if l.Close != nil {
			s.handle.engine.queueCallback(goroutine.Current(), func() { l.Close(s.State()) }, s.blameLifecycle)
		}
	}
}

func (s *Store[S]) blameLifecycle(value any) error { return panicked(value, "Lifecycle", s.Name(), "") }
