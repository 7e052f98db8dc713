package mvu

import (
	"errors"

	"github.com/pawl/pawl/internal/goroutine"
)

// Store holds one state of type S, which only its reducers change.
type Store[S any] struct {
	head      S // what the next reducer gets; guarded by the head lock
	state     S // what readers get; written under both locks
	observers observerList[S]
	recent    anyRoute[S]   // the last to be looked up; guarded by the head lock
	spareCall *typedCall[S] // guarded by the head lock
	spareNote *note[S]      // guarded by mu
	past      *S            // what subscribers are shown during time travel; guarded by mu

	ruleSet[S]
	initial S
	hooks   hooks[S]
	handle  Handle
}

// StoreOption configures a [Store]. Every [Reducer] is one.
type StoreOption[S any] interface{ apply(*Store[S]) error }

type storeOption[S any] func(*Store[S]) error

func (o storeOption[S]) apply(s *Store[S]) error { return o(s) }

// NewStore adds a store to p, at any time before p is closed. If middleware has
// saved a state under this name, the store returns already restored; otherwise
// it starts from initial.
//
// A name is plain text of at most 1,024 bytes, unique among p's open stores.
func NewStore[S any](p *Provider, name string, initial S, opts ...StoreOption[S]) (*Store[S], error) {
	if p == nil {
		return nil, errNilProvider
	}
	e := p.engine
	if e.invalid != nil {
		return nil, e.invalid
	}
	if err := checkName("store name", name); err != nil {
		return nil, err
	}
	s := &Store[S]{head: initial, state: initial, initial: initial}
	s.handle = Handle{engine: e, provider: p, name: p.prefix + name, typed: s}
	for _, opt := range opts {
		if opt == nil {
			continue
		}
		if err := opt.apply(s); err != nil {
			return nil, err
		}
	}
	s.handle.direct.Store(len(e.journals) == 0 && !s.followsCommits())
	if err := s.handle.open(); err != nil {
		return nil, err
	}
	defer e.deliverQueued()
	defer s.handle.markOpen()
	if err := s.begin(); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

// open lets the middleware restore the store, and then makes it known.
func (h *Handle) open() error {
	e, p := h.engine, h.provider
	if !e.lock(goroutine.Current()) {
		return reentrant("NewStore")
	}
	defer e.head.Unlock()
	if p.closed {
		return errorOf(ErrClosed, "cannot add store %q: its provider is closed", h.name)
	}
	if e.stores[h.name] != nil {
		return errorOf(errNameTaken, "there is already a store named %q: choose another name, or find that one with mvu.Lookup", h.name)
	}
	if err := e.openStore(h); err != nil {
		return err
	}
	if p.stores == nil {
		p.stores = map[*Handle]struct{}{}
	}
	p.stores[h] = struct{}{}
	h.attachReactions()
	e.mu.Lock()
	e.stores[h.name] = h
	e.opened++
	h.ordinal, h.opener = e.opened, goroutine.Current()
	e.storesChanged()
	e.mu.Unlock()
	return nil
}

func (h *Handle) markOpen() {
	h.engine.mu.Lock()
	defer h.engine.mu.Unlock()
	h.opener = 0
	h.engine.wake()
}

// Name returns the store's name, after those of its scopes: "room-7/cart".
func (s *Store[S]) Name() string { return s.handle.name }

// State returns the latest committed state, which the caller must not change.
// It never waits for a reducer or a disk, and still works after Close.
func (s *Store[S]) State() S {
	e := s.handle.engine
	e.mu.Lock()
	state := s.state
	e.mu.Unlock()
	return state
}

// Handle returns the store as plugins see it.
func (s *Store[S]) Handle() *Handle { return &s.handle }
