package undo

import (
	"errors"
	"slices"
	"sync"

	"github.com/pawl/pawl/mvu"
)

// Middleware returns the middleware that [Track] needs. It may stand anywhere
// before middleware.Guard, and keeps nothing for stores that are not tracked.
func Middleware() mvu.Middleware { return new(plugin) }

// plugin routes the hooks to the histories. It is a [mvu.Journal] that writes
// nothing, because Prepare is the one hook that sees a commit whole, with its
// Seq, before anyone can read its states.
type plugin struct {
	stores sync.Map // each open *mvu.Handle to its tracker, or to untracked{}
}

type untracked struct{}

// tracker is a History without its type parameter.
type tracker interface {
	resolve(c *mvu.Call) error
	prepare(calls []*mvu.Call)
	replicated(seq uint64)
}

func (p *plugin) tracker(store *mvu.Handle) (tracker, bool) {
	v, _ := p.stores.Load(store)
	t, ok := v.(tracker)
	return t, ok
}

func (p *plugin) OpenStore(store *mvu.Handle, _ func(any, uint64) error) error {
	p.stores.Store(store, untracked{})
	mvu.Provide(store.Provider(), p) // for Track to find
	return nil
}

func (p *plugin) CloseStore(store *mvu.Handle) error {
	p.stores.Delete(store)
	return nil
}

func (p *plugin) Wrap(next mvu.Handler) mvu.Handler {
	return func(c *mvu.Call) error {
		if t, ok := p.tracker(c.Handle()); ok {
			if err := t.resolve(c); err != nil {
				return err
			}
		}
		return next(c)
	}
}

func (p *plugin) Prepare(calls []*mvu.Call) (entry any, err error) {
	var done []*mvu.Handle
	for i, c := range calls {
		if t, ok := p.tracker(c.Handle()); ok && !slices.Contains(done, c.Handle()) {
			done = append(done, c.Handle())
			t.prepare(calls[i:])
		}
	}
	return nil, nil
}

func (p *plugin) Write([]any) error {
	return errors.New("undo: the middleware prepares no entries, so it has none to write")
}

func (p *plugin) Committed(calls []*mvu.Call) {
	if calls[0].Origin() != mvu.Replicated {
		return
	}
	for _, c := range calls {
		if t, ok := p.tracker(c.Handle()); ok {
			t.replicated(c.Seq())
		}
	}
}
