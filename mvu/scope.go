package mvu

import (
	"context"
	"fmt"
	"reflect"

	"github.com/pawl/pawl/internal/goroutine"
)

// Scope returns a child of p, for stores that live and end together: those of
// one connection or one document, say. It shares p's order and middleware.
// Its stores have names of their own, which logs and journals show as
// "scope/store", and [Lookup] and [Service] fall back to p. Closing it closes
// its stores and their effects, and frees its name; closing p closes it.
func (p *Provider) Scope(name string) (*Provider, error) {
	if err := checkName("scope name", name); err != nil {
		return nil, err
	}
	e := p.engine
	if !e.lock(goroutine.Current()) {
		return nil, reentrant("Scope")
	}
	defer e.head.Unlock()
	scope := &Provider{engine: e, parent: p, prefix: p.prefix + name + "/"}
	if p.closed {
		return nil, errorOf(ErrClosed, "cannot add scope %q: its provider is closed", name)
	}
	if p.scopes[scope.prefix] != nil {
		return nil, fmt.Errorf("mvu: there is already a scope named %q: choose another name, or close that one first", p.prefix+name)
	}
	if p.scopes == nil {
		p.scopes = map[string]*Provider{}
	}
	p.scopes[scope.prefix] = scope
	return scope, nil
}

// Root returns the provider that p is a scope of, at any depth, or else p.
func (p *Provider) Root() *Provider {
	for p.parent != nil {
		p = p.parent
	}
	return p
}

// Provide makes service the T of p and its scopes, in place of any that p had
// or inherited. T is usually an interface: mvu.Provide[Mailer](p, smtp).
func Provide[T any](p *Provider, service T) {
	p.engine.mu.Lock()
	defer p.engine.mu.Unlock()
	if p.services == nil {
		p.services = map[reflect.Type]any{}
	}
	p.services[reflect.TypeFor[T]()] = service
}

// Service returns the T that was given to [Provide], for p or else for the
// nearest provider above it. It returns [ErrNotFound] if there is none.
func Service[T any](p *Provider) (T, error) {
	var service T
	if p == nil {
		return service, errNilProvider
	}
	t := reflect.TypeFor[T]()
	p.engine.mu.Lock()
	defer p.engine.mu.Unlock()
	for scope := p; scope != nil; scope = scope.parent {
		if v, ok := scope.services[t]; ok {
			service, _ = v.(T) // fails only for a nil interface, which it then is
			return service, nil
		}
	}
	return service, errorOf(ErrNotFound, "there is no service of type %v: call mvu.Provide[%v] first", t, t)
}

// ProviderOf returns the provider or scope of the effect whose context this is,
// so that the effect can reach its [Service] or [Lookup] a store. For any other
// context it returns nil.
func ProviderOf(ctx context.Context) *Provider {
	if l, ok := ctx.Value(leafKey{}).(*leaf); ok {
		return l.job.store.provider
	}
	return nil
}
