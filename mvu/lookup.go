package mvu

import (
	"context"
	"errors"
	"fmt"
	"reflect"

	"github.com/pawl/pawl/internal/goroutine"
)

// Lookup finds an open store by name, in p or else in the providers above it.
// It returns [ErrNotFound] if there is none.
func Lookup[S any](p *Provider, name string) (*Store[S], error) {
	if p == nil {
		return nil, errNilProvider
	}
	p.engine.mu.Lock()
	h := p.find(name, p.engine.opened)
	p.engine.mu.Unlock()
	return storeOf[S](h, name)
}

// find returns the nearest store of that name among the first n to have been
// opened, or nil. Those in closed count as open. The caller holds mu.
func (p *Provider) find(name string, n uint64, closed ...*Handle) *Handle {
	for scope := p; scope != nil; scope = scope.parent {
		for _, h := range closed {
			if h.name == scope.prefix+name && h.ordinal <= n && scope.contains(h.provider) {
				return h
			}
		}
		if h := p.engine.stores[scope.prefix+name]; h != nil && h.ordinal <= n && scope.contains(h.provider) {
			return h
		}
	}
	return nil
}

func storeOf[S any](h *Handle, name string) (*Store[S], error) {
	if h == nil {
		return nil, errorOf(ErrNotFound, "there is no store named %q: create it with NewStore first", name)
	}
	s, ok := h.typed.(*Store[S])
	if !ok {
		return nil, fmt.Errorf("mvu: store %q holds %v, not %v: ask for it by its own type", h.name, h.StateType(), reflect.TypeFor[S]())
	}
	return s, nil
}

// GetOrCreate returns p's own store of that name, and if there is none creates
// it as [NewStore] does. Callers that race get the same store, and one that
// meets a store that is closing waits to create the next. With an id in the
// name, such as "cart/"+id, it keeps many instances of one kind of store.
func GetOrCreate[S any](p *Provider, name string, initial S, opts ...StoreOption[S]) (*Store[S], error) {
	if p == nil {
		return nil, errNilProvider
	}
	for {
		h := p.engine.awaitOpen(p.prefix + name)
		if h != nil && p.contains(h.provider) {
			return storeOf[S](h, name)
		}
		if s, err := NewStore(p, name, initial, opts...); h != nil || !errors.Is(err, errNameTaken) {
			return s, err
		}
	}
}

var errNameTaken = errors.New("mvu: the name is taken")

// awaitOpen returns the store with a full name, or nil, once it is neither
// opening nor closing. A caller that is holding that up gets it as it is.
func (e *engine) awaitOpen(name string) (h *Handle) {
	self := goroutine.Current()
	e.mu.Lock()
	defer e.mu.Unlock()
	settled := func() bool {
		h = e.stores[name]
		return h == nil || (h.opener == 0 && !h.closed)
	}
	if settled() || e.head.HeldBy(self) || e.writer == self {
		return h
	}
	defer goroutine.StopWaiting(self)
	_ = e.await(context.Background(), func() bool { // a background context never ends
		return settled() || e.awaited(self) || !goroutine.WaitFor(self, h.opener)
	})
	return h
}
