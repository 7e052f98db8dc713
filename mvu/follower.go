package mvu

import (
	"context"
	"fmt"
	"sync"

	"github.com/pawl/pawl/internal/goroutine"
)

// follower is a subscriber of a derived value. It observes the stores that the
// value last read, so commits to other stores cost it nothing.
type follower struct {
	node  *node
	check func() // looks at the value; runs as an observer
	onEnd func()
	live  bool // it stays in the present during time travel

	mu        sync.Mutex
	stores    map[*Handle]func() // with the cancel of each subscription
	cancelled bool
}

func (d *Derived[T]) subscribe(ctx context.Context, fn func(T), onEnd func()) (cancel func()) {
	p, e := d.provider, d.provider.engine
	f := &follower{node: &d.node, onEnd: onEnd, live: isEffect(ctx), stores: map[*Handle]func(){}}
	changed := distinct(d.equal)
	f.check = func() {
		if f.isCancelled() {
			return
		}
		var read footprint
		var past bool
		v, err := d.get(!f.live, func() {
			d.reportOnce()
			read.add(&d.node)
			past = d.past
		})
		f.track(read)
		if err == nil && changed(v) && !f.isCancelled() {
			if past && !e.notices.inert.Swap(true) { // even a live notice may find it so
				defer e.notices.inert.Store(false)
			}
			fn(v)
		}
	}
	e.post(ctx, func(self goroutine.ID) {
		e.queueCallback(self, f.check, f.blame)
		if p.closed {
			f.queueEnd()
			return
		}
		if p.followers == nil {
			p.followers = map[*follower]struct{}{}
		}
		p.followers[f] = struct{}{}
	})
	return f.cancel
}

// footprint is what a derived value rests on, through all its inputs.
type footprint struct {
	stores map[*Handle]bool
	nodes  map[*node]bool
	named  bool
}

func (fp *footprint) add(n *node) {
	if fp.nodes == nil {
		fp.nodes, fp.stores = map[*node]bool{}, map[*Handle]bool{}
	}
	fp.nodes[n] = true
	for _, in := range n.inputs {
		fp.named = fp.named || in.named
		if in.store != nil {
			fp.stores[in.store] = true
		}
		if in.node != nil && !fp.nodes[in.node] {
			fp.add(in.node)
		}
	}
}

// track observes exactly the stores that were read. If any is new it queues
// another check, for a commit that came before it was observed. The caller is
// the deliverer.
func (f *follower) track(read footprint) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.cancelled {
		return
	}
	for h, cancel := range f.stores {
		if !read.stores[h] {
			cancel()
			delete(f.stores, h)
		}
	}
	added := false
	for h := range read.stores {
		if f.stores[h] == nil {
			f.stores[h], added = h.typed.onLaterState(f.live, f.check), true
		}
	}
	e := f.node.provider.engine
	e.mu.Lock()
	defer e.mu.Unlock()
	if _, known := e.finders[f]; read.named && !known {
		e.finders[f], added = struct{}{}, true
	}
	if added {
		e.queueCallback(goroutine.Current(), f.check, f.blame)
	}
}

func (f *follower) isCancelled() bool {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.cancelled
}

func (f *follower) cancel() {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.cancelled = true
	for _, cancel := range f.stores {
		cancel()
	}
	f.stores = nil
	p := f.node.provider
	p.engine.mu.Lock()
	defer p.engine.mu.Unlock()
	delete(p.engine.finders, f)
	delete(p.followers, f)
}

func (f *follower) blame(value any) error {
	return panicked(value, fmt.Sprintf("observer of derived value %q", f.node.name), "", "")
}

// The functions below are called under the engine's mu.

func (f *follower) queueEnd() {
	f.node.provider.engine.queueCallback(goroutine.Current(), func() {
		if f.cancel(); f.onEnd != nil {
			f.onEnd()
		}
	}, f.blame)
}

// endFollowers ends the subscriptions to the derived values of a closed
// provider and its scopes. The caller holds the head lock too.
func (p *Provider) endFollowers() {
	for f := range p.followers {
		f.queueEnd()
	}
	p.followers = nil
	for _, scope := range p.scopes {
		scope.endFollowers()
	}
}

// storesChanged has the values that look for stores by name look again.
func (e *engine) storesChanged() {
	e.epoch++
	for f := range e.finders {
		if !f.node.provider.closed {
			e.queueCallback(goroutine.Current(), f.check, f.blame)
		}
	}
}
