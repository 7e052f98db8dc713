package immutable

import (
	"cmp"
	"encoding/json"
	"fmt"
	"iter"
	"slices"
)

// Set is an immutable set, in ascending order. Has, Add and Delete take O(log n)
// time. The zero value is an empty set.
type Set[T cmp.Ordered] struct {
	_       setView[T]
	members Map[T, struct{}]
}

// SetOf returns a Set of the values.
func SetOf[T cmp.Ordered](values ...T) Set[T] {
	return Set[T]{members: collect(func(yield func(T, struct{}) bool) {
		slices.Values(values)(func(v T) bool { return yield(v, struct{}{}) })
	})}
}

// Len returns the number of members.
func (s Set[T]) Len() int { return s.members.Len() }

// Has reports whether v is a member.
func (s Set[T]) Has(v T) bool {
	_, ok := s.members.Get(v)
	return ok
}

// Add returns a set that has the values too. If none is new, it returns s.
func (s Set[T]) Add(values ...T) Set[T] {
	for _, v := range values {
		if !s.Has(v) {
			s.members = s.members.Set(v, struct{}{})
		}
	}
	return s
}

// Delete returns a set without the values. If none is a member, it returns s.
func (s Set[T]) Delete(values ...T) Set[T] {
	for _, v := range values {
		s.members = s.members.Delete(v)
	}
	return s
}

// All yields the members in order.
func (s Set[T]) All() iter.Seq[T] { return s.members.Keys() }

// String formats s as fmt does a sorted slice.
func (s Set[T]) String() string { return fmt.Sprint(slices.Collect(s.All())) }

// MarshalJSON writes an array of the members, in order.
func (s Set[T]) MarshalJSON() ([]byte, error) { return marshalArray(s.All(), s.Len()) }

// UnmarshalJSON replaces *s with the members of an array; null is the empty set.
// Copies of the old *s are not affected, and on an error nor is *s.
func (s *Set[T]) UnmarshalJSON(data []byte) error {
	var values []T
	if err := json.Unmarshal(data, &values); err != nil {
		return fmt.Errorf("immutable: decoding a Set: %w", err)
	}
	*s = SetOf(values...)
	return nil
}
