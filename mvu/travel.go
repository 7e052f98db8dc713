package mvu

import (
	"cmp"
	"context"
	"slices"

	"github.com/pawl/pawl/internal/goroutine"
)

// Travel shows other states to the subscribers of p's stores, for debuggers.
// Subscribe and Watch, on the stores and on what is selected or derived from
// them, get the states in past, and no live ones until [Provider.Resume] or the
// next Travel. A store that past does not name is shown as it is now.
//
// Nothing else moves. State, reducers, effects, middleware and the journal go on
// with the live states, as does a Watch with an effect's context. Observe gets
// the live changes as ever, and each move as a [TimeTravel] change. An observer
// that dispatches in answer to a move gets an error.
func (p *Provider) Travel(past Snapshot) (err error) {
	e := p.engine
	e.post(context.Background(), func(self goroutine.ID) {
		var moving []*Handle
		for name, h := range e.stores {
			state, named := past.States[name]
			if !p.contains(h.provider) || (!named && h.trip == 0) {
				continue
			}
			if moving = append(moving, h); named && err == nil {
				err = h.typed.checkState(state)
			}
		}
		if err != nil || len(moving) == 0 {
			return
		}
		slices.SortFunc(moving, func(a, b *Handle) int { return cmp.Compare(a.ordinal, b.ordinal) })
		events := make([]Event, len(moving))
		for i, h := range moving {
			state, named := past.States[h.name]
			events[i] = h.typed.show(self, state, past.Seq, named)
		}
		e.announce(self, events)
	})
	return err
}

// Resume ends [Provider.Travel]: subscribers get the live states again.
func (p *Provider) Resume() {
	_ = p.Travel(Snapshot{}) // with no states, none can be of the wrong type
}

// InPast reports, inside the function given to [Derive], whether [Store.Read]
// gives a state from [Provider.Travel]. With it a view can say that it is not live.
func (s *Store[S]) InPast(r *Reader) bool {
	s.Read(r) // makes the result depend on each move
	return r.view.version(&s.handle).trip != 0
}

// show moves subscribers to a past state, or else to the present. The caller
// holds mu, and has checked the state's type.
func (s *Store[S]) show(owner goroutine.ID, state any, seq uint64, past bool) Event {
	h := &s.handle
	h.beforeChange()
	change := Change[S]{Seq: h.seq, Origin: TimeTravel, Prev: s.shown(), Next: s.state}
	s.past, h.trip = nil, 0
	if past {
		shown, _ := state.(S)
		s.past, h.trip = &shown, h.engine.epoch
		change.Seq, change.Next = seq, shown
	}
	n := s.newNote(owner)
	n.change, n.inert = change, true
	return Event{Store: h.name, Handle: h, Seq: change.Seq, Origin: TimeTravel, Prev: change.Prev, Next: change.Next}
}

// shown returns the state that subscribers see. The caller holds mu.
func (s *Store[S]) shown() S {
	if s.past != nil {
		return *s.past
	}
	return s.state
}

// visible returns the published state, or with past the shown one. The caller
// holds mu.
func (s *Store[S]) visible(past bool) any {
	if past {
		return s.shown()
	}
	return s.state
}
