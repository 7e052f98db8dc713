// Package guard is middleware.Guard. It stands apart so that mvutest can use it
// without linking the log's dependencies. Its tests are in package middleware.
package guard

import (
	"errors"
	"sync"

	"github.com/pawl/pawl/internal/value"
	"github.com/pawl/pawl/mvu"
)

// reruns is how often a reducer is run again. Once would do for a clock, but two
// ranges over a small map often go in the same order.
const reruns = 3

// New returns a guard that checks one command in every so many.
func New(every int) mvu.Middleware { return &guard{every: every} }

type guard struct {
	every  int
	stores sync.Map // *mvu.Handle to *history; one guard may serve several providers
}

func (g *guard) history(store *mvu.Handle) *history {
	h, ok := g.stores.Load(store)
	if !ok {
		h = &history{store: store, sampled: g.every > 1}
		g.stores.Store(store, h)
	}
	return h.(*history)
}

func (g *guard) OpenStore(store *mvu.Handle, _ func(any, uint64) error) error {
	state, _ := store.State()
	g.history(store).add(version{state: value.Record(state), command: value.Record(nil)})
	return nil
}

func (g *guard) CloseStore(store *mvu.Handle) error {
	// Reported and not returned, because few programs look at Close's error.
	g.history(store).checkAll()
	g.stores.Delete(store)
	return nil
}

// Committed watches the states that other nodes' commands make.
func (g *guard) Committed(calls []*mvu.Call) {
	for _, c := range calls {
		if c.Origin() != mvu.Replicated {
			continue
		}
		if h := g.history(c.Handle()); h.due(c, g.every) {
			h.checkRecent()
			h.add(version{name: c.Name(), state: value.Record(c.Next()), command: value.Record(c.Command())})
		}
	}
}

func (g *guard) Wrap(next mvu.Handler) mvu.Handler {
	return func(c *mvu.Call) error {
		h := g.history(c.Handle())
		if !h.due(c, g.every) {
			return next(c)
		}
		h.checkRecent()

		prev, command := value.Record(c.Prev()), value.Record(c.Command())
		err := next(c)
		if fault := checkInputs(c, prev, command); fault != nil {
			prev.Restore()
			command.Restore()
			return errors.Join(fault, err)
		}
		if err != nil {
			return err
		}
		if fault := checkReruns(c); fault != nil {
			prev.Restore() // the other runs may have taken another branch
			command.Restore()
			return fault
		}

		v := version{name: c.Name(), state: value.Record(c.Next()), command: command}
		c.OnDone(func(_ *mvu.Call, err error) {
			if err == nil {
				h.add(v)
			}
		})
		return nil
	}
}

// checkInputs finds what a reducer has written to its arguments.
func checkInputs(c *mvu.Call, prev, command *value.Recording) *Error {
	for _, check := range []struct {
		find  func() (string, bool)
		fault fault
	}{
		{prev.Written, wroteState},
		{prev.Appended, appendedToState},
		{command.Written, wroteCommand},
		{command.Appended, appendedToCommand},
	} {
		if path, found := check.find(); found {
			return &Error{Store: c.Store(), Command: c.Name(), Path: path, fault: check.fault}
		}
	}
	return nil
}

// checkReruns finds whether a reducer that has succeeded can do anything else.
func checkReruns(c *mvu.Call) *Error {
	for range reruns {
		again, err := c.Handle().Reduce(c.Prev(), c.Step())
		if err != nil {
			return &Error{Store: c.Store(), Command: c.Name(), fault: twoVerdicts}
		}
		if path, differ := value.Diverges(c.Next(), again); differ {
			return &Error{Store: c.Store(), Command: c.Name(), Path: path, fault: twoResults}
		}
	}
	return nil
}
