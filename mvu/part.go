package mvu

import (
	"fmt"
	"iter"
	"maps"
	"reflect"
)

// Part is a reducer of S, fitted to a field of P. Pass it to NewStore, or its
// Reducer to [Combine], [Field] or [Each].
type Part[P, S any] struct {
	Reducer[P]
	lift *lift[P, struct{}, S]
}

// Field reuses a reducer, with its effects and subscriptions, for a field of a
// larger state. at returns the field's address, and must not go through a
// pointer, map or slice. The commands are named "name.Command", and the keys of
// the effects belong to this field alone.
func Field[P, S any](name string, at func(*P) *S, r Reducer[S]) Part[P, S] {
	l := &lift[P, struct{}, S]{
		name: name,
		get:  func(p P, _ struct{}) (S, bool) { return *at(&p), true },
		set:  func(p P, _ struct{}, s S) P { *at(&p) = s; return p },
		all: func(p P) iter.Seq2[struct{}, S] {
			return func(yield func(struct{}, S) bool) { yield(struct{}{}, *at(&p)) }
		},
	}
	return Part[P, S]{Reducer: l.reducer(r, checkField(name, at)), lift: l}
}

// Cmd addresses a command to the field.
func (p Part[P, S]) Cmd(cmd Command[S]) Command[P] { return p.lift.command(struct{}{}, cmd) }

// Parts is a reducer of S, fitted to each element of a collection in P. Pass it
// to NewStore, or its Reducer to [Combine], [Field] or [Each].
type Parts[P any, K comparable, S any] struct {
	Reducer[P]
	lift *lift[P, K, S]
}

// Each reuses a reducer, with its effects and subscriptions, for every element
// of a map in a larger state. at is as for [Field]. Each command copies the map.
//
// The larger state's own reducers add and remove elements. A command for an
// element that is not there gets [ErrNotFound], and removing one cancels its
// effects.
func Each[P any, K comparable, S any](name string, at func(*P) *map[K]S, r Reducer[S]) Parts[P, K, S] {
	return EachFunc(name,
		func(p P) iter.Seq2[K, S] { return maps.All(*at(&p)) },
		func(p P, key K) (S, bool) { s, ok := (*at(&p))[key]; return s, ok },
		func(p P, key K, s S) P {
			m := at(&p)
			*m = maps.Clone(*m)
			(*m)[key] = s
			return p
		},
		Combine(r, Reducer[S]{err: checkField(name, at)}))
}

// EachFunc is [Each] for any keyed collection, such as an immutable.Map or a
// slice of records with ids. set must leave the state that it is given as it is.
func EachFunc[P any, K comparable, S any](
	name string, all func(P) iter.Seq2[K, S], get func(P, K) (S, bool), set func(P, K, S) P, r Reducer[S],
) Parts[P, K, S] {
	var err error
	if all == nil || get == nil || set == nil {
		err = fmt.Errorf("mvu: EachFunc was given a nil function for %q: pass all three", name)
	}
	l := &lift[P, K, S]{name: name, keyed: true, all: all, get: get, set: set}
	return Parts[P, K, S]{Reducer: l.reducer(r, err), lift: l}
}

// Cmd addresses a command to the element with this key.
func (p Parts[P, K, S]) Cmd(key K, cmd Command[S]) Command[P] { return p.lift.command(key, cmd) }

// checkField makes sure that a write through at stays within a copy of P.
func checkField[P, S any](name string, at func(*P) *S) (err error) {
	err = fmt.Errorf("mvu: the function for part %q must return the address of a field of %v itself: "+
		"one behind a pointer, map or slice is shared with earlier states", name, reflect.TypeFor[P]())
	defer func() { _ = recover() }() // at is nil, or has followed a nil pointer
	whole := new(P)
	part := at(whole)
	offset := reflect.ValueOf(part).Pointer() - reflect.ValueOf(whole).Pointer()
	if size := reflect.TypeFor[P]().Size(); offset <= size && offset+reflect.TypeFor[S]().Size() <= size {
		return nil
	}
	return err
}
