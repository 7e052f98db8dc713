package mvu

import (
	"errors"
	"fmt"
	"reflect"

	"github.com/pawl/pawl/internal/value"
)

// Reducer ties command types to the pure functions that apply them. Pass it to
// [NewStore]. One Reducer may serve any number of stores.
//
// A reducer's result must depend on its arguments alone, and it must leave
// both as they are: it may be run again, to restore or to explain a state.
type Reducer[S any] struct {
	rules         []*rule[S]
	subscriptions []func(S) map[string]Effect[S]
	repairs       []func(S) []Command[S]
	err           error // a mistake for NewStore to report
}

// On makes a reducer that always succeeds.
func On[S any, C Command[S]](fn func(S, C) S) Reducer[S] {
	return newReducer(fn == nil, route[S, C]{on: fn, bare: true, update: func(s S, c C) (S, Effect[S], error) { return fn(s, c), nil, nil }})
}

// Try makes a reducer that can reject its command. When it returns an error,
// the state that it returns is ignored.
func Try[S any, C Command[S]](fn func(S, C) (S, error)) Reducer[S] {
	return newReducer(fn == nil, route[S, C]{bare: true, update: func(s S, c C) (S, Effect[S], error) {
		next, err := fn(s, c)
		return next, nil, err
	}})
}

// Update makes a reducer that can reject its command, and can return an
// [Effect] to start once the command is committed.
func Update[S any, C Command[S]](fn func(S, C) (S, Effect[S], error)) Reducer[S] {
	return newReducer(fn == nil, route[S, C]{update: fn})
}

// Edit makes a reducer that changes a draft of the state in place, nested maps
// and slices included. No earlier state is affected, the parts that it leaves
// alone stay shared, and an error discards the draft. It must be as pure as any
// other reducer, and not keep the draft.
//
// The draft is a deep copy, so each command costs time in proportion to the
// whole state. The collections of package immutable are not copied: use their
// own methods, and keep large parts of a state in them. Nor are errors, funcs,
// channels and pointers to things that hold a lock. Any other pointer is, so two
// that pointed to one thing no longer do.
func Edit[S any, C Command[S]](fn func(draft *S, cmd C) error) Reducer[S] {
	if fn == nil {
		return Try[S, C](nil)
	}
	return Try(func(s S, c C) (S, error) {
		next, _, err := value.Edit(s, func(draft *S) error { return fn(draft, c) })
		return next, err
	})
}

// Combine makes one reducer of several, so that a package can export the
// whole behaviour of a state as one value.
func Combine[S any](reducers ...Reducer[S]) Reducer[S] {
	var all Reducer[S]
	for _, r := range reducers {
		all.rules = append(all.rules, r.rules...)
		all.subscriptions = append(all.subscriptions, r.subscriptions...)
		all.repairs = append(all.repairs, r.repairs...)
		all.err = errors.Join(all.err, r.err)
	}
	return all
}

func newReducer[S any, C Command[S]](isNil bool, r route[S, C]) Reducer[S] {
	t := reflect.TypeFor[C]()
	if t.Kind() != reflect.Struct {
		return Reducer[S]{err: fmt.Errorf("mvu: a reducer takes %v: declare its command as a struct, passed by value", t)}
	}
	if isNil {
		return Reducer[S]{err: fmt.Errorf("mvu: the reducer for %v is nil: pass a function", t)}
	}
	name := commandName(t)
	if err := checkName(fmt.Sprintf("name of command %v", t), name); err != nil {
		return Reducer[S]{err: err}
	}
	r.rule = &rule[S]{
		name:    name,
		payload: t,
		reduce:  func(s S, c any) (S, Effect[S], error) { return r.update(s, c.(C)) },
		command: func(payload any) Command[S] { return payload.(C) },
		newRoute: func(middleware bool) anyRoute[S] {
			own := r
			own.bare = r.bare && !middleware
			return &own
		},
	}
	return Reducer[S]{rules: []*rule[S]{r.rule}}
}

func (r Reducer[S]) apply(s *Store[S]) error {
	s.hooks.subscriptions = append(s.hooks.subscriptions, r.subscriptions...)
	s.hooks.repairs = append(s.hooks.repairs, r.repairs...)
	return s.add(r, s.handle.name, len(s.handle.engine.middleware) > 0)
}
