package mvu

import (
	"context"
	"errors"
	"fmt"
	"slices"
)

// Handler takes a command on towards its reducer.
type Handler func(*Call) error

// Middleware stands between Dispatch and the reducers. Wrap is called once, by
// NewProvider. The handler that it returns must call next on its own goroutine,
// or veto the command by returning an error. When next returns nil the command
// is reduced but not yet committed; [Call.OnDone] gives the final outcome.
//
// A provider runs its handlers and hooks one at a time, on the goroutines that
// dispatch, so they need no lock against each other, and hold up every command
// while they run. They may read states and subscribe; a dispatch, NewStore or
// Close from them returns [ErrReentrant]. The exceptions to one-at-a-time are
// [Journal].Write, [EffectWrapper] and Close.
//
// Middleware gets more hooks by also implementing [StoreOpener], [StoreCloser],
// [Committer], [EffectWrapper], [Journal] or io.Closer. Closers are called by
// [Provider.Close] after the stores are closed, innermost first.
type Middleware interface{ Wrap(next Handler) Handler }

// MiddlewareFunc is a function that serves as [Middleware].
type MiddlewareFunc func(next Handler) Handler

// Wrap calls f.
func (f MiddlewareFunc) Wrap(next Handler) Handler { return f(next) }

// StoreOpener is middleware that takes part in NewStore.
type StoreOpener interface {
	// OpenStore is called before anyone else can use the store, outermost
	// first. An error fails NewStore.
	//
	// Until it returns, it may call restore to replace the store's state with
	// one that was current at seq. Later commands, of any store, get a higher Seq.
	OpenStore(store *Handle, restore func(state any, seq uint64) error) error
}

// StoreCloser is middleware that is told when a store closes.
type StoreCloser interface {
	// CloseStore is called once, innermost first, after the store's last commit.
	// It is also called when middleware further in has refused to open the store.
	CloseStore(store *Handle) error
}

// Committer is middleware that is told of every commit.
type Committer interface {
	// Committed is called in commit order, once the states are published, with
	// a call for each command. That includes [Replicated] commands, which pass
	// through no handler. The slice is valid only until it returns.
	Committed(calls []*Call)
}

// EffectWrapper is middleware that surrounds each running effect.
type EffectWrapper interface {
	// WrapEffect is called on the effect's goroutine. It calls run with ctx or
	// a context derived from it, which the commands that the effect sends will
	// carry. A panic in the effect comes back from run as a [*PanicError].
	WrapEffect(ctx context.Context, effect EffectInfo, run func(context.Context) error) error
}

// EffectInfo describes a running effect to an [EffectWrapper].
type EffectInfo struct {
	Store        string
	Name         string
	Cause        uint64          // the Seq of the command that started it; zero if none did
	CauseContext context.Context // that command's Call.Context, for its values; never nil
	Standing     bool            // it is one of the store's Subscriptions
}

// plugins is the middleware, sorted by hook.
type plugins struct {
	middleware []Middleware
	handler    Handler
	journals   []Journal
	committers []Committer
	wrappers   []EffectWrapper
}

func (p *plugins) assemble() error {
	errNil := errors.New("mvu: Use was given nil middleware, or its Wrap returned nil: leave it out, or return next")
	p.handler = (*Call).reduce
	for _, mw := range slices.Backward(p.middleware) {
		if mw == nil {
			return errNil
		}
		if p.handler = mw.Wrap(p.handler); p.handler == nil {
			return errNil
		}
	}
	p.journals = having[Journal](p.middleware)
	p.committers = having[Committer](p.middleware)
	p.wrappers = having[EffectWrapper](p.middleware)
	return nil
}

func having[Hook any](middleware []Middleware) (hooks []Hook) {
	for _, mw := range middleware {
		if hook, ok := mw.(Hook); ok {
			hooks = append(hooks, hook)
		}
	}
	return hooks
}

// openStore calls the StoreOpeners. The caller holds the head lock.
func (e *engine) openStore(h *Handle) error {
	opening := true
	defer func() { opening = false }()
	restore := func(state any, seq uint64) error {
		if !opening {
			return fmt.Errorf("mvu: store %q is already open: call restore before OpenStore returns", h.name)
		}
		e.mu.Lock()
		defer e.mu.Unlock()
		if err := h.typed.restore(state); err != nil {
			return err
		}
		h.seq = seq
		e.seq, e.published = max(e.seq, seq), max(e.published, seq)
		return nil
	}
	for i, mw := range e.middleware {
		if opener, ok := mw.(StoreOpener); ok {
			if err := protect("OpenStore", h.name, "", func() error { return opener.OpenStore(h, restore) }); err != nil {
				return errors.Join(err, closeStore(e.middleware[:i], h))
			}
		}
	}
	return nil
}

// closeStore calls the StoreClosers. The caller holds the head lock.
func closeStore(middleware []Middleware, h *Handle) (err error) {
	for _, mw := range slices.Backward(middleware) {
		if closer, ok := mw.(StoreCloser); ok {
			err = errors.Join(err, protect("CloseStore", h.name, "", func() error { return closer.CloseStore(h) }))
		}
	}
	return err
}
