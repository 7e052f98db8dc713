package mvu

import (
	"errors"
	"fmt"
	"slices"
)

// React makes a store answer another store's commands of type C. fn gets that
// store's new state and the command, and returns a command for this store, or
// nil. It must be pure.
//
// The answer joins the same commit, as in [DispatchAll], with the first command
// as its cause. So nobody sees one without the other, even after a crash, and
// if the answer is rejected, both are.
func React[S, From any, C Command[From]](from *Store[From], fn func(From, C) Command[S]) StoreOption[S] {
	return storeOption[S](func(s *Store[S]) error {
		if from == nil || fn == nil {
			return errors.New("mvu: React was given nil: pass a store and a function")
		}
		if from.handle.engine != s.handle.engine {
			return fmt.Errorf("mvu: store %q cannot react to %q, which belongs to another provider: use mvu.Follow", s.Name(), from.Name())
		}
		s.handle.reactsTo = append(s.handle.reactsTo, &reaction{from: &from.handle, to: &s.handle, answer: func(c *Call) any {
			call := c.body.(*typedCall[From])
			if cmd, ok := call.dispatched().(C); ok {
				return fn(call.next, cmd)
			}
			return nil
		}})
		return nil
	})
}

// reaction is one React. Everything below runs under the head lock.
type reaction struct {
	from, to *Handle
	answer   func(*Call) (cmd any)
}

func (h *Handle) attachReactions() {
	for _, r := range h.reactsTo {
		r.from.reactions = append(r.from.reactions, r)
		r.from.typed.endDirect()
	}
}

func (h *Handle) detachReactions() {
	for _, r := range h.reactsTo {
		r.from.reactions = slices.DeleteFunc(r.from.reactions, func(other *reaction) bool { return other == r })
	}
}

// react adds the answers to a reduced call to its commit. A store can only
// react to an older one, so this cannot loop.
func (e *engine) react(c *commit, call *Call) error {
	lineage := call.descendants()
	req := request{ctx: call.ctx, lineage: &lineage}
	for _, r := range call.store.reactions {
		if r.to.closed {
			continue
		}
		var cmd any
		err := protect("React", r.to.name, call.Name(), func() error { cmd = r.answer(call); return nil })
		if err == nil && cmd != nil {
			err = e.reduceStep(c, req, r.to.To(cmd), call.attempt)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
