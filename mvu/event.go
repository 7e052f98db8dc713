package mvu

import (
	"slices"
	"sync/atomic"

	"github.com/pawl/pawl/internal/goroutine"
)

// Event is a [Change] to a store of any type.
type Event struct {
	Store      string // the full name
	Handle     *Handle
	Seq        uint64
	Cause      uint64
	Origin     Origin
	Name       string
	Command    any // as Call.Command gives it
	Prev, Next any
	Partial    bool
}

// Observe calls fn for every later commit to the stores of p and of its scopes,
// with an event for each command, which fn must not change. It follows the
// rules of [Store.Subscribe], and runs after the stores' own observers.
func (p *Provider) Observe(fn func(commit []Event)) (cancel func()) {
	e, w := p.engine, &watcher{scope: p, fn: fn}
	e.mu.Lock()
	defer e.mu.Unlock()
	if !p.closed {
		e.watchers = append(e.watchers, w)
	}
	return func() {
		w.cancelled.Store(true)
		e.mu.Lock()
		defer e.mu.Unlock()
		e.watchers = slices.DeleteFunc(e.watchers, func(other *watcher) bool { return other == w })
	}
}

// watcher is an observer of a whole provider.
type watcher struct {
	scope     *Provider
	fn        func([]Event)
	cancelled atomic.Bool
}

func eventsOf(calls []*Call) []Event {
	events := make([]Event, len(calls))
	for i, c := range calls {
		events[i] = Event{
			Store: c.store.name, Handle: c.store, Seq: c.seq, Cause: c.Cause(), Origin: c.origin,
			Name: c.Name(), Command: c.Command(), Prev: c.Prev(), Next: c.Next(), Partial: c.partial,
		}
	}
	return events
}

// announce queues a commit for the watchers. The caller holds mu.
func (e *engine) announce(owner goroutine.ID, commit []Event) {
	for _, w := range e.watchers {
		events := commit
		outside := func(ev Event) bool { return !w.scope.contains(ev.Handle.provider) }
		if slices.ContainsFunc(events, outside) {
			events = slices.DeleteFunc(slices.Clone(events), outside)
		}
		if len(events) == 0 {
			continue
		}
		e.queueCallback(owner, func() {
			if !w.cancelled.Load() {
				w.fn(events)
			}
		}, func(value any) error { return panicked(value, "observer", events[0].Store, events[0].Name) })
		e.notices.last.inert = events[0].Origin == TimeTravel
	}
}
