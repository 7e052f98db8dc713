package mvu

import (
	"fmt"
	"reflect"
	"sync/atomic"

	"github.com/pawl/pawl/internal/goroutine"
)

// Handle is a store without its type parameter, for plugins, which serve stores
// of every type. Where it takes or returns a state, that is a value of
// [Handle.StateType]. Its methods may be called from middleware.
type Handle struct {
	engine      *engine
	provider    *Provider
	name        string
	typed       typedStore
	annotations []any
	ordinal     uint64 // the store's place in the order of opening

	// direct says that the store is open, and no journal, hook or reaction stands in the
	// way of direct.go.
	// It is written under the head lock.
	direct atomic.Bool

	// Guarded by the head lock.
	closed  bool // refuses commands; written under both locks
	removed bool // has left its provider
	jobs    map[*job]struct{}
	keyed   map[string]*keyed
	periods map[string]*period
	guarded map[*keyed]struct{} // running effects that end with some part of the state
	// subscribed is the keys of the subscriptions, including those that have ended.
	subscribed map[string]*effect
	reactsTo   []*reaction // this store's reactions to others
	reactions  []*reaction // other stores' reactions to this one

	// Guarded by mu.
	seq    uint64       // of the command that made the published state
	opener goroutine.ID // who is still in NewStore, if anyone
	trip   uint64       // which call of Travel set the store's past; zero in the present
	leaves map[*leaf]struct{}
}

// typedStore is the part of a Store that needs its type parameter.
type typedStore interface {
	stateType() reflect.Type
	initialState() any
	commandTypes() map[string]reflect.Type
	nameOf(cmd any) (string, error)
	decode(name string, unmarshal func(any) error) (any, error)
	assignment(label string, fn func(any) (any, error)) any
	reduceFrom(state, cmd any) (any, error)
	restore(state any) error
	newCall(cmd any) (*Call, error)
	endDirect()
	end()
	visible(past bool) any
	onLaterState(live bool, fn func()) (cancel func())
	checkState(state any) error
	show(owner goroutine.ID, state any, seq uint64, past bool) Event
}

// Annotate attaches a plugin's setting to a store. Plugins wrap it in options
// of their own, and read it back with [Handle.Annotations].
func Annotate[S any](setting any) StoreOption[S] {
	return storeOption[S](func(s *Store[S]) error {
		s.handle.annotations = append(s.handle.annotations, setting)
		return nil
	})
}

// Name returns the store's full name.
func (h *Handle) Name() string { return h.name }

// Provider returns the provider, or scope, on which the store was created.
func (h *Handle) Provider() *Provider { return h.provider }

// Annotations returns the settings given with [Annotate], in order.
func (h *Handle) Annotations() []any { return append([]any(nil), h.annotations...) }

// StateType returns S.
func (h *Handle) StateType() reflect.Type { return h.typed.stateType() }

// Initial returns the state that was passed to NewStore.
func (h *Handle) Initial() any { return h.typed.initialState() }

// State returns the published state, with the Seq of the command that made it
// or at which it was restored.
func (h *Handle) State() (state any, seq uint64) {
	h.engine.mu.Lock()
	defer h.engine.mu.Unlock()
	return h.typed.visible(false), h.seq
}

// Commands returns the names of the commands that the store handles, each with
// the type of its [Call.Payload].
func (h *Handle) Commands() map[string]reflect.Type { return h.typed.commandTypes() }

// NameOf returns the name of a command that the store handles, or else the
// error that dispatching it would give.
func (h *Handle) NameOf(cmd any) (string, error) { return h.typed.nameOf(cmd) }

// To is [To] for a command whose type is not known until run time. Dispatching
// the step fails if cmd is not a command of this store.
func (h *Handle) To(cmd any) Step { return Step{store: h, command: cmd} }

// Set returns a step that acts like [Set]. fn may reject it with an error.
func (h *Handle) Set(label string, fn func(state any) (any, error)) Step {
	return h.To(h.typed.assignment(label, fn))
}

// Decode rebuilds a stored command from its name and payload. unmarshal gets a
// pointer to a zero payload to fill in. An unknown name gives [ErrUnhandled].
func (h *Handle) Decode(name string, unmarshal func(payload any) error) (Step, error) {
	cmd, err := h.typed.decode(name, unmarshal)
	if err != nil {
		return Step{err: err}, err
	}
	return h.To(cmd), nil
}

// Reduce returns what this store's reducer makes of a state and the command of
// a step. It commits nothing, and runs no middleware and no effect.
func (h *Handle) Reduce(state any, step Step) (any, error) {
	if step.err != nil {
		return nil, step.err
	}
	return h.typed.reduceFrom(state, step.command)
}

func (s *Store[S]) stateType() reflect.Type { return reflect.TypeFor[S]() }
func (s *Store[S]) initialState() any       { return s.initial }

func (s *Store[S]) commandTypes() map[string]reflect.Type {
	types := make(map[string]reflect.Type, len(s.byName))
	for name, r := range s.byName {
		types[name] = r.payload
	}
	return types
}

func (s *Store[S]) nameOf(cmd any) (string, error) {
	r, err := s.find(cmd, s.Name())
	if err != nil {
		return "", err
	}
	if s.byName[r.name] != r {
		return "", errUnhandled(s.Name(), r.name)
	}
	return r.name, nil
}

func (s *Store[S]) decode(name string, unmarshal func(any) error) (any, error) {
	r := s.byName[name]
	if r == nil {
		return nil, errUnhandled(s.Name(), name)
	}
	payload := reflect.New(r.payload)
	if err := unmarshal(payload.Interface()); err != nil {
		return nil, err
	}
	return r.command(payload.Elem().Interface()), nil
}

func (s *Store[S]) assignment(label string, fn func(any) (any, error)) any {
	return assignment[S]{label: label, fn: func(prev S) (S, error) {
		next, err := fn(prev)
		if err != nil {
			return prev, err
		}
		return s.asState(next)
	}}
}

func (s *Store[S]) reduceFrom(state, cmd any) (any, error) {
	prev, err := s.asState(state)
	if err != nil {
		return nil, err
	}
	r, err := s.find(cmd, s.Name())
	if err != nil {
		return nil, err
	}
	next, _, err := r.run(s.Name(), prev, cmd)
	if err != nil {
		return nil, err
	}
	return next, nil
}

func (s *Store[S]) restore(state any) error {
	restored, err := s.asState(state)
	if err == nil {
		s.head, s.state = restored, restored
	}
	return err
}

func (s *Store[S]) checkState(state any) error {
	_, err := s.asState(state)
	return err
}

func (s *Store[S]) asState(v any) (S, error) {
	state, ok := v.(S)
	if !ok && (v != nil || s.stateType().Kind() != reflect.Interface) {
		return state, fmt.Errorf("mvu: store %q holds %v, but a plugin gave it a %T: pass a value of the store's own type",
			s.Name(), s.stateType(), v)
	}
	return state, nil
}
