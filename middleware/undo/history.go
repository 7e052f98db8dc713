package undo

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/pawl/pawl/mvu"
)

// ErrEmpty means that there is no step to undo, or none to redo.
var ErrEmpty = errors.New("undo: no step")

const defaultLimit = 100

// Options configures a [History]. With the zero value, each commit that changes
// the store's state is one step.
//
// Skip and Group run as middleware does: one at a time, while other commands
// wait. They may be asked about a command that then fails, and again if it is
// retried.
type Options[S any] struct {
	// Limit is how many steps are kept; the oldest goes first. Zero means 100.
	Limit int

	// Skip reports whether a command is left out of the history, as a change of
	// selection might be. Undo and redo keep what it did: its reducer is run on
	// the state of every step too.
	//
	// That is sound only where the order of the step and the skipped command
	// makes no difference to the state, which is checked. The nearest step for
	// which it does make one is dropped, with all those beyond it.
	Skip func(Change[S]) bool

	// Group reports whether next joins the step that ends with last, as the
	// keystrokes of a word might. It is not asked after an undo or a redo, nor
	// within one commit, which is always one step.
	Group func(last, next Change[S]) bool
}

// Change is a command that has changed the state, for Skip and Group to judge.
type Change[S any] struct {
	Seq   uint64
	Cause uint64    // the Seq of the command whose effect sent it, or zero
	Time  time.Time // when it was reduced
	Name  string    // the command's stable name, or the label of a Set
	// Command is for a type switch. For one that addresses a Field or an element
	// of Each it is the inner command, which is why it is not a Command[S].
	Command    any
	Prev, Next S
}

// Status is how many steps a [History] can go back and forward.
type Status struct{ Undos, Redos int }

// CanUndo reports whether there is a step to undo.
func (s Status) CanUndo() bool { return s.Undos > 0 }

// CanRedo reports whether there is a step to redo.
func (s Status) CanRedo() bool { return s.Redos > 0 }

// History is the steps of one store. It is safe to use from any goroutine.
type History[S any] struct {
	store  *mvu.Handle
	opts   Options[S]
	status *mvu.Derived[Status]
	moving resolved[S] // only middleware touches it

	// The timeline has a head and a published version, as the state does. They
	// are written by middleware, under mu, and read by anyone.
	mu        sync.Mutex
	published version[S]
	pending   []*version[S] // of the commits in flight, oldest first
}

// Track starts a history for a store, from its present state. The store's
// provider must use [Middleware]. A store has one history, which ends when the
// store closes.
func Track[S any](store *mvu.Store[S], opts Options[S]) (*History[S], error) {
	if store == nil {
		return nil, errors.New("undo: the store is nil: pass one that NewStore returned")
	}
	if opts.Limit < 0 {
		return nil, fmt.Errorf("undo: the limit for store %q is %d: pass a positive one, or zero for %d", store.Name(), opts.Limit, defaultLimit)
	}
	opts.Limit = cmp.Or(opts.Limit, defaultLimit)
	provider := store.Handle().Provider()
	p, err := mvu.Service[*plugin](provider)
	if err != nil {
		return nil, fmt.Errorf("undo: the provider of store %q lacks the middleware: pass mvu.Use(undo.Middleware()) to NewProvider", store.Name())
	}
	h := &History[S]{store: store.Handle(), opts: opts}
	h.status = mvu.Derive(provider, "undo status of "+store.Name(), func(r *mvu.Reader) Status {
		store.Read(r)      // the timeline changes only with a commit to the store
		return h.visible() //pawlvet:ignore it takes only the Seq from the store that is read above
	})
	if p.stores.CompareAndSwap(h.store, untracked{}, h) {
		return h, nil
	}
	if _, open := p.stores.Load(h.store); open {
		return nil, fmt.Errorf("undo: store %q has a history already: call Track once, and share the result", store.Name())
	}
	return nil, fmt.Errorf("undo: cannot track store %q: %w", store.Name(), mvu.ErrClosed)
}

// Undo takes back the latest step, with a Set labelled "undo". Its result is
// that of [mvu.DispatchContext], or [ErrEmpty]. If it fails, the history is as
// it was.
//
// Only this store's state goes back. Effects that have run stay run, and other
// stores stay as they are, even those that were in the same commit.
func (h *History[S]) Undo(ctx context.Context) error { return h.move(ctx, "undo", timeline[S].undo) }

// Redo makes again the step that was last undone, with a Set labelled "redo". It
// does not run the step's effects again. A new step leaves nothing to redo.
func (h *History[S]) Redo(ctx context.Context) error { return h.move(ctx, "redo", timeline[S].redo) }

// Clear forgets every step, with a Set labelled "clear history" that leaves the
// state as it is.
func (h *History[S]) Clear(ctx context.Context) error {
	return h.move(ctx, "clear history", timeline[S].clear)
}

// Status returns the number of steps each way, as a source for views to follow.
// It changes with the commit that changes the history, and so is never behind a
// state that was read before it.
func (h *History[S]) Status() mvu.Source[Status] { return h.status }
