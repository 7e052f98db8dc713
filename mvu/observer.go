package mvu

import (
	"context"
	"iter"
	"slices"
	"sync/atomic"

	"github.com/pawl/pawl/internal/goroutine"
)

// Origin says how a change came about.
type Origin uint8

const (
	// Live is a command that was dispatched to this provider.
	Live Origin = iota
	// Replicated is a command that another node committed.
	Replicated
	// TimeTravel is no command, but a move by [Provider.Travel] or
	// [Provider.Resume]. The store's own state has not changed.
	TimeTravel
)

// String returns the origin's name in lower case.
func (o Origin) String() string {
	switch o {
	case Live:
		return "live"
	case Replicated:
		return "replicated"
	case TimeTravel:
		return "time travel"
	}
	return "unknown"
}

// Change is what one committed command did to a store.
type Change[S any] struct {
	Seq        uint64 // the command's place in the provider's order
	Cause      uint64 // the Seq of the command whose effect sent it, or zero
	Origin     Origin
	Name       string     // the command's stable name, or the label of a Set
	Command    Command[S] // nil in time travel
	Prev, Next S

	// Partial is set when a later step of the same DispatchAll changes this
	// store again. Next is then a state that no reader ever saw.
	Partial bool
}

// Subscribe calls fn with the current state, and then with every later one.
//
// A provider's observers run one at a time, in commit order, outside its locks.
// They may dispatch, subscribe, cancel and close. One that is slow holds up the
// others and, in the end, the dispatchers, so it must not wait for a goroutine
// that dispatches; [Store.Watch] is for consumers that may lag. A panic goes to
// [OnError].
//
// Unless other observers are running, the first call is made before Subscribe
// returns. After cancel returns no new call begins, but cancel does not wait
// for one that another goroutine has under way.
func (s *Store[S]) Subscribe(fn func(S)) (cancel func()) {
	return s.subscribe(context.Background(), fn, nil)
}

// Observe calls fn for every later command that the store commits, under the
// same rules as [Store.Subscribe].
func (s *Store[S]) Observe(fn func(Change[S])) (cancel func()) {
	o := &observer[S]{onChange: fn}
	s.handle.engine.post(context.Background(), func(self goroutine.ID) { s.addObserver(self, o) })
	return func() { s.unsubscribe(o) }
}

// Watch yields the current state, and then the latest one whenever the loop is
// ready for it, skipping those that it missed. However slow the loop is, it
// holds up nobody. It ends when ctx does, or after the last state of a store
// that has closed. Do not range over it inside an observer.
func (s *Store[S]) Watch(ctx context.Context) iter.Seq[S] { return latest(ctx, s.subscribe) }

// subscribe is Subscribe with a function to call after the store's last state.
func (s *Store[S]) subscribe(ctx context.Context, fn func(S), onEnd func()) (cancel func()) {
	o := &observer[S]{onState: fn, onEnd: onEnd, live: isEffect(ctx)}
	s.handle.engine.post(ctx, func(self goroutine.ID) {
		n := s.newNote(self)
		n.observers, n.change.Next = []*observer[S]{o}, s.state
		if s.past != nil && !o.live {
			n.change.Next, n.inert = *s.past, true
		}
		s.addObserver(self, o)
		if s.observers.ended {
			s.queueEnd(self, o)
		}
	})
	return func() { s.unsubscribe(o) }
}

// onLaterState calls fn for each state after the present one. The caller is the
// deliverer, and so delivers what this queues.
func (s *Store[S]) onLaterState(live bool, fn func()) (cancel func()) {
	o := &observer[S]{onState: func(S) { fn() }, live: live}
	s.handle.engine.mu.Lock()
	defer s.handle.engine.mu.Unlock()
	s.addObserver(goroutine.Current(), o)
	return func() { s.unsubscribe(o) }
}

// addObserver is called under mu.
func (s *Store[S]) addObserver(self goroutine.ID, o *observer[S]) {
	if s.observers.add(o); len(s.observers.all) == 1 {
		s.queueObserved(self, true)
	}
}

func (s *Store[S]) unsubscribe(o *observer[S]) {
	if o.cancelled.Swap(true) {
		return
	}
	e := s.handle.engine
	e.mu.Lock()
	queued := s.observers.remove(o) && len(s.observers.all) == 0 && s.queueObserved(goroutine.Current(), false)
	e.mu.Unlock()
	if queued {
		e.deliverInBackground() // cancel never waits
	}
}

// end lets go of the observers of a closed store. The caller holds mu.
func (s *Store[S]) end() {
	if s.past != nil {
		s.show(goroutine.Current(), nil, 0, false)
	}
	for _, o := range s.observers.all {
		s.queueEnd(goroutine.Current(), o)
	}
	s.observers = observerList[S]{ended: true}
	s.queueClosed()
}

func (s *Store[S]) queueEnd(owner goroutine.ID, o *observer[S]) {
	if o.onEnd != nil {
		s.handle.engine.queueCallback(owner, o.onEnd, s.handle.blameObserver)
	}
}

func (h *Handle) blameObserver(value any) error { return panicked(value, "observer", h.name, "") }

// observer has onState or onChange.
type observer[S any] struct {
	onState   func(S)
	onChange  func(Change[S])
	onEnd     func()
	live      bool // it stays in the present during time travel
	cancelled atomic.Bool
}

// observerList is guarded by mu. Queued notes share all, so removal copies it.
type observerList[S any] struct {
	all      []*observer[S]
	detailed int // how many have onChange
	ended    bool
}

func (l *observerList[S]) add(o *observer[S]) {
	if l.ended {
		return
	}
	l.all = append(l.all, o)
	if o.onChange != nil {
		l.detailed++
	}
}

func (l *observerList[S]) remove(o *observer[S]) (found bool) {
	i := slices.Index(l.all, o)
	if i < 0 {
		return false
	}
	l.all = slices.Concat(l.all[:i], l.all[i+1:])
	if o.onChange != nil {
		l.detailed--
	}
	return true
}
