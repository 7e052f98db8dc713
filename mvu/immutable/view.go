package immutable

import (
	"cmp"
	"iter"
	"reflect"

	"github.com/pawl/pawl/internal/value"
)

// A view, as the first field of a collection, lets masking, diffs and the guard
// see its entries rather than its tree.
type (
	mapView[K cmp.Ordered, V any] struct{}
	listView[T any]               struct{}
	setView[T cmp.Ordered]        struct{}
)

var _ = []value.Collection{mapView[int, int]{}, listView[int]{}, setView[int]{}}

type reflected = iter.Seq2[reflect.Value, reflect.Value]

func (mapView[K, V]) Types() (key, elem reflect.Type) {
	return reflect.TypeFor[K](), reflect.TypeFor[V]()
}

func (mapView[K, V]) Entries(c any) reflected {
	return func(yield func(k, v reflect.Value) bool) {
		c.(*Map[K, V]).All()(func(k K, v V) bool { return yield(addressable(k), addressable(v)) })
	}
}

func (listView[T]) Types() (key, elem reflect.Type) { return nil, reflect.TypeFor[T]() }
func (listView[T]) Entries(c any) reflected         { return sequence(c.(*List[T]).Values()) }

func (setView[T]) Types() (key, elem reflect.Type) { return nil, reflect.TypeFor[T]() }
func (setView[T]) Entries(c any) reflected         { return sequence(c.(*Set[T]).All()) }

func sequence[T any](values iter.Seq[T]) reflected {
	return func(yield func(k, v reflect.Value) bool) {
		values(func(v T) bool { return yield(reflect.Value{}, addressable(v)) })
	}
}

func addressable[T any](v T) reflect.Value { return reflect.ValueOf(&v).Elem() }
