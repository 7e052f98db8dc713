package immutable

import (
	"encoding/json"
	"fmt"
	"iter"
	"slices"

	persistent "github.com/benbjohnson/immutable"
)

// List is an immutable sequence. At, Set, Append and Slice take O(log n) time,
// and so do Insert and Delete at either end. An index out of range panics, as it
// does for a slice. The zero value is an empty list.
type List[T any] struct {
	_    listView[T]
	tree *persistent.List[T] // nil when empty
}

// ListOf returns a List with a copy of the values.
func ListOf[T any](values ...T) List[T] {
	if len(values) == 0 {
		return List[T]{}
	}
	return List[T]{tree: persistent.NewList(values...)}
}

// Len returns the number of elements.
func (l List[T]) Len() int {
	if l.tree == nil {
		return 0
	}
	return l.tree.Len()
}

// At returns the element at index i.
func (l List[T]) At(i int) T {
	l.check("At", i, l.Len()-1)
	return l.tree.Get(i)
}

// Set returns a list with v at index i.
func (l List[T]) Set(i int, v T) List[T] {
	l.check("Set", i, l.Len()-1)
	return List[T]{tree: l.tree.Set(i, v)}
}

// Append returns a list with the values added at the end.
func (l List[T]) Append(values ...T) List[T] {
	if l.tree == nil {
		return ListOf(values...)
	}
	for _, v := range values {
		l.tree = l.tree.Append(v)
	}
	return l
}

// Insert returns a list with the values before index i, which may be Len. Away
// from the ends it takes O(n) time.
func (l List[T]) Insert(i int, values ...T) List[T] {
	l.check("Insert", i, l.Len())
	switch {
	case i == l.Len() || len(values) == 0:
		return l.Append(values...)
	case i > 0:
		return ListOf(slices.Insert(slices.Collect(l.Values()), i, values...)...)
	}
	for _, v := range slices.Backward(values) {
		l.tree = l.tree.Prepend(v)
	}
	return l
}

// Delete returns a list without the element at index i. Away from the ends it
// takes O(n) time.
func (l List[T]) Delete(i int) List[T] {
	l.check("Delete", i, l.Len()-1)
	switch i {
	case 0:
		return l.Slice(1, l.Len())
	case l.Len() - 1:
		return l.Slice(0, i)
	}
	return ListOf(slices.Delete(slices.Collect(l.Values()), i, i+1)...)
}

// Slice returns the elements from index start up to, but not including, end.
// Unlike a slice of a slice, it does not keep the others alive.
func (l List[T]) Slice(start, end int) List[T] {
	if start < 0 || start > end || end > l.Len() {
		panic(fmt.Sprintf("immutable: List.Slice: bounds [%d:%d] out of range with length %d", start, end, l.Len()))
	}
	if start == end {
		return List[T]{}
	}
	return List[T]{tree: l.tree.Slice(start, end)}
}

func (l List[T]) check(method string, i, last int) {
	if i < 0 || i > last {
		panic(fmt.Sprintf("immutable: List.%s: index %d out of range with length %d", method, i, l.Len()))
	}
}

// All yields the indexes and elements, from the first.
func (l List[T]) All() iter.Seq2[int, T] {
	return func(yield func(int, T) bool) {
		if l.tree == nil {
			return
		}
		for it := l.tree.Iterator(); !it.Done(); {
			if !yield(it.Next()) {
				return
			}
		}
	}
}

// Backward yields the indexes and elements, from the last.
func (l List[T]) Backward() iter.Seq2[int, T] {
	return func(yield func(int, T) bool) {
		for i := l.Len() - 1; i >= 0; i-- {
			if !yield(i, l.tree.Get(i)) {
				return
			}
		}
	}
}

// Values yields the elements, from the first.
func (l List[T]) Values() iter.Seq[T] {
	return func(yield func(T) bool) {
		l.All()(func(_ int, v T) bool { return yield(v) })
	}
}

// String formats l as fmt does a slice.
func (l List[T]) String() string { return fmt.Sprint(slices.Collect(l.Values())) }

// MarshalJSON writes what encoding/json does for a slice that is not nil.
func (l List[T]) MarshalJSON() ([]byte, error) { return marshalArray(l.Values(), l.Len()) }

func marshalArray[T any](values iter.Seq[T], n int) ([]byte, error) {
	return json.Marshal(slices.AppendSeq(make([]T, 0, n), values))
}

// UnmarshalJSON replaces *l with the elements of an array; null is the empty list.
// Copies of the old *l are not affected, and on an error nor is *l.
func (l *List[T]) UnmarshalJSON(data []byte) error {
	var values []T
	if err := json.Unmarshal(data, &values); err != nil {
		return fmt.Errorf("immutable: decoding a List: %w", err)
	}
	*l = ListOf(values...)
	return nil
}
