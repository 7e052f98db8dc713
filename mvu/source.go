package mvu

import (
	"context"
	"iter"
	"reflect"
	"sync/atomic"

	"github.com/pawl/pawl/internal/value"
)

// Source is a value that changes with commits: a [Store], a selection from
// another source, or a [Derived] value. Views take a Source, and so serve all
// three. Its methods are those of Store.
type Source[T any] interface {
	State() T
	Subscribe(fn func(T)) (cancel func())
	Watch(ctx context.Context) iter.Seq[T]
	// Read returns the value inside the function given to [Derive], and makes
	// that function's result depend on it.
	Read(r *Reader) T

	subscribe(ctx context.Context, fn func(T), onEnd func()) (cancel func())
	owner() *Provider
}

func (s *Store[S]) owner() *Provider { return s.handle.provider }

// Select returns the part of a source that fn, which must be pure, picks out.
// Its subscribers are called only when the content of that part changes. Maps
// and slices count by content, and those that are still shared are not visited.
func Select[S, T any](from Source[S], fn func(S) T) Source[T] { return SelectFunc(from, fn, equal[T]) }

// SelectFunc is [Select] with its own test of whether the part is unchanged.
func SelectFunc[S, T any](from Source[S], fn func(S) T, equal func(a, b T) bool) Source[T] {
	derived := Derive(from.owner(), "selection", func(r *Reader) T { return fn(from.Read(r)) })
	derived.equal = equal
	return &selection[S, T]{from: from, fn: fn, derived: derived}
}

type selection[S, T any] struct {
	from    Source[S]
	fn      func(S) T
	derived *Derived[T] // stands in for the selection in other derived values
}

func (s *selection[S, T]) State() T                              { return s.fn(s.from.State()) }
func (s *selection[S, T]) Watch(ctx context.Context) iter.Seq[T] { return latest(ctx, s.subscribe) }
func (s *selection[S, T]) Read(r *Reader) T                      { return s.derived.Read(r) }
func (s *selection[S, T]) owner() *Provider                      { return s.from.owner() }

func (s *selection[S, T]) Subscribe(fn func(T)) (cancel func()) {
	return s.subscribe(context.Background(), fn, nil)
}

func (s *selection[S, T]) subscribe(ctx context.Context, fn func(T), onEnd func()) (cancel func()) {
	// fn and equal may take a while, so a cancel can come between them and the call.
	var cancelled atomic.Bool
	changed := distinct(s.derived.equal)
	stop := s.from.subscribe(ctx, func(state S) {
		if part := s.fn(state); changed(part) && !cancelled.Load() {
			fn(part)
		}
	}, onEnd)
	return func() {
		cancelled.Store(true)
		stop()
	}
}

// distinct returns a function that reports whether its argument differs from
// the last one for which it said so.
func distinct[T any](equal func(a, b T) bool) func(T) bool {
	var last T
	started := false
	return func(v T) bool {
		if started && equal(last, v) {
			return false
		}
		last, started = v, true
		return true
	}
}

// Memo returns a function that gives compute(input(s)), but calls compute only
// when the content of the input differs from the last one. For several inputs,
// return a struct. Both functions must be pure.
func Memo[S, In, T any](input func(S) In, compute func(In) T) func(S) T {
	type entry struct {
		input  In
		result T
	}
	var last atomic.Pointer[entry]
	return func(s S) T {
		in := input(s)
		e := last.Load()
		if e == nil || !equal(e.input, in) {
			e = &entry{in, compute(in)}
			last.Store(e)
		}
		return e.result
	}
}

// equal compares by content.
func equal[T any](a, b T) bool {
	if kind := reflect.TypeFor[T]().Kind(); kind == reflect.String || kind <= reflect.Uintptr {
		return any(a) == any(b) // spares the commonest selections an allocation
	}
	return value.Equal(a, b)
}
