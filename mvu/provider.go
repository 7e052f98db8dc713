package mvu

import (
	"context"
	"errors"
	"log/slog"
	"reflect"
	"time"

	"github.com/pawl/pawl/internal/goroutine"
)

// Provider owns a set of stores. It puts their commands in one order, routes
// each through its middleware, and runs their observers and effects. An idle
// provider has no goroutine.
type Provider struct {
	engine *engine
	parent *Provider // nil unless this is a scope
	prefix string    // of the full names of its stores

	// Guarded by the engine's head lock.
	closed bool // written under both locks
	stores map[*Handle]struct{}
	scopes map[string]*Provider

	// Guarded by the engine's mu.
	services  map[reflect.Type]any
	followers map[*follower]struct{} // the subscribers of its derived values
}

// Option configures a [Provider].
type Option func(*engine)

// Use adds middleware. The first is outermost: it sees a command first, and
// its result last.
func Use(mw ...Middleware) Option {
	return func(e *engine) { e.middleware = append(e.middleware, mw...) }
}

// OnError sets the handler for failures that have no caller to return to:
// those of effects, observers and follow-ups. It is called like an observer,
// one call at a time, and may dispatch. The default logs to [slog.Default].
func OnError(handle func(error)) Option {
	return func(e *engine) { e.onError = handle }
}

// CloseTimeout sets how long Close waits for effects to return, and then for
// observers, before it gives up and names them. The default is five seconds.
func CloseTimeout(d time.Duration) Option {
	return func(e *engine) { e.closeTimeout = d }
}

// NewProvider returns a provider with no stores. Close it when done.
func NewProvider(opts ...Option) *Provider {
	e := &engine{
		stores:       map[string]*Handle{},
		effects:      map[goroutine.ID]*leaf{},
		finders:      map[*follower]struct{}{},
		closeTimeout: 5 * time.Second,
	}
	e.settled.L = &e.head
	for _, opt := range opts {
		if opt != nil {
			opt(e)
		}
	}
	if e.onError == nil {
		e.onError = logError
	}
	e.invalid = e.assemble()
	return &Provider{engine: e}
}

func logError(err error) { slog.Error("mvu: a failure has no caller; see mvu.OnError", "error", err) }

// Idle waits until no effect is running and every observer has been called.
// It does not wait for [Subscriptions]. Called from an effect or an observer,
// where it could never return, it gives [ErrReentrant].
func (p *Provider) Idle(ctx context.Context) error {
	e, self := p.engine, goroutine.Current()
	if !e.lock(self) {
		return reentrant("Idle")
	}
	e.head.Unlock()
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.inCallback(self) {
		return errorOf(ErrReentrant, "Idle was called from an effect or an observer, and would wait for it: call it from another goroutine")
	}
	return e.await(ctx, func() bool { return e.jobs == 0 && e.notices.backlog() == 0 })
}

// inCallback reports whether the caller is an observer or an effect. It holds mu.
func (e *engine) inCallback(self goroutine.ID) bool {
	return e.notices.deliverer == self || e.effects[self] != nil
}

// Report passes err to the provider's [OnError] handler, without waiting for
// it. It is for plugins whose background work fails.
func (p *Provider) Report(err error) {
	if err != nil {
		p.engine.report(err)
	}
}

// contains reports whether scope is p or lies within it.
func (p *Provider) contains(scope *Provider) bool {
	for ; scope != nil; scope = scope.parent {
		if scope == p {
			return true
		}
	}
	return false
}

var errNilProvider = errors.New("mvu: the provider is nil: pass one that NewProvider returned")
