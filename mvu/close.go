package mvu

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/pawl/pawl/internal/goroutine"
)

// Close closes p's stores and scopes, as [Store.Close] does, newest store
// first. Then, unless p is a scope, it closes the middleware. It returns all
// the errors of these. Closing twice is harmless.
func (p *Provider) Close() error {
	e, self := p.engine, goroutine.Current()
	if e.shutdown.HeldBy(self) || !e.lock(self) {
		return reentrant("Close")
	}
	e.mu.Lock()
	// An effect or observer leaves the work to a Close that may be waiting for it.
	leave := p.closed && e.inCallback(self)
	stores := p.markClosed(nil)
	if p.parent == nil {
		e.closing = true
		e.wake()
	}
	e.mu.Unlock()
	if leave {
		e.head.Unlock()
		return nil
	}
	slices.SortFunc(stores, func(a, b *Handle) int { return cmp.Compare(b.ordinal, a.ordinal) })
	err := e.closeStores(self, stores, p)
	if p.parent == nil {
		err = errors.Join(err, e.closeMiddleware())
	}
	return errors.Join(err, e.flushNotices(self))
}

// markClosed stops p and its scopes from taking new stores, and appends those
// that they have. The caller holds both locks.
func (p *Provider) markClosed(stores []*Handle) []*Handle {
	p.closed = true
	for h := range p.stores {
		stores = append(stores, h)
	}
	for _, scope := range p.scopes {
		stores = scope.markClosed(stores)
	}
	return stores
}

// Close removes the store from its provider and frees its name. What has been
// persisted stays. Later commands get [ErrClosed]; those in flight are finished.
//
// It cancels the store's effects, and waits for them to return and for the
// observers to see the last state. After the [CloseTimeout] it finishes without
// them, and returns an error that names the effects. An effect or observer may
// call it, and is not waited for. Closing twice is harmless.
func (s *Store[S]) Close() error {
	h, e, self := &s.handle, s.handle.engine, goroutine.Current()
	if !e.lock(self) {
		return reentrant("Close")
	}
	e.mu.Lock()
	leave := h.closed && e.inCallback(self)
	e.mu.Unlock()
	if leave {
		e.head.Unlock()
		return nil
	}
	return errors.Join(e.closeStores(self, []*Handle{h}, nil), e.flushNotices(self))
}

// closeStores closes stores, which are all those of scope unless that is nil.
// It is entered with the head lock, and releases it. Goroutines that close the
// same store at once each go through every stage, so none waits for another.
func (e *engine) closeStores(self goroutine.ID, stores []*Handle, scope *Provider) error {
	stores = slices.DeleteFunc(stores, func(h *Handle) bool { return h.removed })
	for _, h := range stores {
		h.stop()
	}
	e.awaitWrites()
	e.head.Unlock()

	err := e.awaitEffects(self, stores)

	e.head.LockAs(self)
	defer e.head.Unlock()
	err = errors.Join(err, e.removeStores(stores))
	if scope != nil {
		scope.detach()
	}
	return err
}

// removeStores tells the middleware of each store that is still there, and then
// removes them in one step, so that no reader sees some gone, or back from time
// travel, and others not.
func (e *engine) removeStores(stores []*Handle) (err error) {
	var leaving []*Handle
	defer func() { // even if a hook ends the goroutine
		e.mu.Lock()
		defer e.mu.Unlock()
		for _, h := range leaving {
			e.remove(h)
		}
	}()
	for _, h := range stores {
		if !h.removed {
			h.removed, leaving = true, append(leaving, h)
			h.detachReactions()
			err = errors.Join(err, closeStore(e.middleware, h))
		}
	}
	return err
}

// stop makes a store refuse commands, and cancels its effects.
func (h *Handle) stop() {
	e := h.engine
	h.typed.endDirect()
	e.mu.Lock()
	h.closed = true
	e.wake()
	e.mu.Unlock()
	for j := range h.jobs {
		j.cancel()
	}
	for key := range h.periods {
		h.endPeriod(key, false)
	}
}

// awaitWrites waits for the commits and the write that are in flight now.
func (e *engine) awaitWrites() {
	if n := len(e.pending); n > 0 {
		for last := e.pending[n-1]; !last.settled; {
			e.settled.Wait()
		}
	}
	for n := e.writes; e.writer != 0 && e.writes == n; {
		e.settled.Wait()
	}
}

// awaited reports whether the caller is an effect that a Close is waiting for.
// That Close may be an observer's, so the effect must wait for no observer.
// The caller holds mu.
func (e *engine) awaited(self goroutine.ID) bool {
	l := e.effects[self]
	return l != nil && l.job.store.closed
}

// remove is called with both locks.
func (e *engine) remove(h *Handle) {
	delete(h.provider.stores, h)
	delete(e.stores, h.name)
	if e.view != nil {
		e.view.closed = append(e.view.closed, h)
	}
	h.typed.end()
	e.wake()
	e.storesChanged()
}

// detach drops a closed provider's observers, and frees a scope's name.
func (p *Provider) detach() {
	if p.parent != nil && p.parent.scopes[p.prefix] == p {
		delete(p.parent.scopes, p.prefix)
	}
	e := p.engine
	e.mu.Lock()
	defer e.mu.Unlock()
	e.watchers = slices.DeleteFunc(e.watchers, func(w *watcher) bool { return p.contains(w.scope) })
	p.endFollowers()
}

// awaitEffects waits for the stores' effects, other than the caller.
func (e *engine) awaitEffects(self goroutine.ID, stores []*Handle) error {
	ctx, cancel := context.WithTimeout(context.Background(), e.closeTimeout)
	defer cancel()
	e.mu.Lock()
	defer e.mu.Unlock()
	own := e.effects[self]
	var stuck []string
	for _, h := range stores {
		allowed := 0
		if own != nil && own.job.store == h {
			allowed = 1
		}
		if e.await(ctx, func() bool { return len(h.leaves) <= allowed }) == nil {
			continue
		}
		for l := range h.leaves {
			if l != own {
				stuck = append(stuck, fmt.Sprintf("%q of store %q", l.name, h.name))
			}
		}
	}
	if len(stuck) == 0 {
		return nil
	}
	slices.Sort(stuck)
	return errorOf(context.DeadlineExceeded, "effects still ran %v after Close cancelled them: %s: make each return when its context ends",
		e.closeTimeout, strings.Join(slices.Compact(stuck), ", "))
}

// flushNotices waits for the notices queued so far, unless the caller is the
// one delivering them.
func (e *engine) flushNotices(self goroutine.ID) error {
	e.deliverInBackground()
	ctx, cancel := context.WithTimeout(context.Background(), e.closeTimeout)
	defer cancel()
	e.mu.Lock()
	defer e.mu.Unlock()
	q := &e.notices
	ticket := q.queued
	if e.awaitDeliverer(ctx, self, func() bool { return q.delivered >= ticket }) == nil {
		return nil
	}
	return errorOf(context.DeadlineExceeded, "observers still ran %v after Close: move slow work to a loop over Store.Watch", e.closeTimeout)
}

func (e *engine) closeMiddleware() (err error) {
	e.shutdown.Lock()
	defer e.shutdown.Unlock()
	if e.shutdownDone {
		return nil
	}
	e.shutdownDone = true
	for _, closer := range slices.Backward(having[io.Closer](e.middleware)) {
		err = errors.Join(err, protect("middleware", "", "", closer.Close))
	}
	return err
}
