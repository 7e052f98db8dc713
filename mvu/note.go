package mvu

import "github.com/pawl/pawl/internal/goroutine"

// note is the notice of one change to a store.
type note[S any] struct {
	notice
	store     *Store[S]
	observers []*observer[S] // those of the moment of the commit
	called    int
	change    Change[S]
	hidden    bool // subscribers are being shown the past
}

// newNote queues a note for the caller, who holds mu, to fill in. A store keeps
// one for reuse, so that an uncontended dispatch allocates none.
func (s *Store[S]) newNote(owner goroutine.ID) *note[S] {
	n := s.spareNote
	if s.spareNote = nil; n == nil {
		n = &note[S]{store: s}
		n.body = n
	}
	n.owner, n.observers, n.hidden, n.inert = owner, s.observers.all, s.past != nil, false
	s.handle.engine.notices.push(&n.notice)
	return n
}

func (n *note[S]) notify() {
	observers := n.observers
	for i := n.called; i < len(observers); i++ {
		n.called = i + 1
		switch o := observers[i]; {
		case o.cancelled.Load():
		case o.onChange != nil:
			o.onChange(n.change)
		case n.change.Partial:
		case o.live && !n.inert, !o.live && (n.inert || !n.hidden):
			o.onState(n.change.Next)
		}
	}
}

func (n *note[S]) blame(value any) error {
	return panicked(value, "observer", n.store.Name(), n.change.Name)
}

func (n *note[S]) release() {
	n.observers, n.called, n.change = nil, 0, Change[S]{}
	n.store.spareNote = n
}
