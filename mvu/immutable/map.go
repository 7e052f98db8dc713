package immutable

import (
	"cmp"
	"encoding/json"
	"fmt"
	"iter"
	"maps"
	"reflect"
	"strconv"

	persistent "github.com/benbjohnson/immutable"
)

// Map is an immutable map, in ascending order of its keys. Get, Set and Delete
// take O(log n) time. The zero value is an empty map.
type Map[K cmp.Ordered, V any] struct {
	_    mapView[K, V]
	tree *persistent.SortedMap[K, V] // nil when empty
}

type ascending[K cmp.Ordered] struct{}

func (ascending[K]) Compare(a, b K) int { return cmp.Compare(a, b) }

// MapOf returns a Map with a copy of the entries of m.
func MapOf[K cmp.Ordered, V any](m map[K]V) Map[K, V] { return collect(maps.All(m)) }

func collect[K cmp.Ordered, V any](entries iter.Seq2[K, V]) Map[K, V] {
	b := persistent.NewSortedMapBuilder[K, V](ascending[K]{})
	for k, v := range entries {
		b.Set(k, v)
	}
	return mapFrom(b.Map())
}

// mapFrom gives every empty map the zero value, so that they are all ==.
func mapFrom[K cmp.Ordered, V any](tree *persistent.SortedMap[K, V]) Map[K, V] {
	if tree.Len() == 0 {
		return Map[K, V]{}
	}
	return Map[K, V]{tree: tree}
}

// Len returns the number of entries.
func (m Map[K, V]) Len() int {
	if m.tree == nil {
		return 0
	}
	return m.tree.Len()
}

// Get returns the value for key, and whether there is one.
func (m Map[K, V]) Get(key K) (value V, ok bool) {
	if m.tree == nil {
		return value, false
	}
	return m.tree.Get(key)
}

// Set returns a map in which key has the value.
func (m Map[K, V]) Set(key K, value V) Map[K, V] {
	tree := m.tree
	if tree == nil {
		tree = persistent.NewSortedMap[K, V](ascending[K]{})
	}
	return mapFrom(tree.Set(key, value))
}

// Delete returns a map without key. If there is no such key, it returns m.
func (m Map[K, V]) Delete(key K) Map[K, V] {
	if m.tree == nil {
		return m
	}
	return mapFrom(m.tree.Delete(key))
}

// All yields the entries in key order.
func (m Map[K, V]) All() iter.Seq2[K, V] {
	return func(yield func(K, V) bool) {
		if m.tree == nil {
			return
		}
		for it := m.tree.Iterator(); !it.Done(); {
			if k, v, _ := it.Next(); !yield(k, v) {
				return
			}
		}
	}
}

// Keys yields the keys in order.
func (m Map[K, V]) Keys() iter.Seq[K] {
	return func(yield func(K) bool) {
		m.All()(func(k K, _ V) bool { return yield(k) })
	}
}

// Values yields the values in key order.
func (m Map[K, V]) Values() iter.Seq[V] {
	return func(yield func(V) bool) {
		m.All()(func(_ K, v V) bool { return yield(v) })
	}
}

// String formats m as fmt does a built-in map.
func (m Map[K, V]) String() string { return fmt.Sprint(maps.Collect(m.All())) }

// MarshalJSON writes an object, as encoding/json does for a built-in map. Keys
// that are floats, which it would refuse, are written in decimal.
func (m Map[K, V]) MarshalJSON() ([]byte, error) {
	bits := floatBits[K]()
	if bits == 0 {
		entries := make(map[K]*V, m.Len()) // by pointer, in case *V has the marshaler
		for k, v := range m.All() {
			entries[k] = &v
		}
		return json.Marshal(entries)
	}
	named := make(map[string]*V, m.Len())
	for k, v := range m.All() {
		named[strconv.FormatFloat(reflect.ValueOf(k).Float(), 'f', -1, bits)] = &v
	}
	return json.Marshal(named)
}

// UnmarshalJSON replaces *m with the entries of an object; null is the empty map.
// Copies of the old *m are not affected, and on an error nor is *m.
func (m *Map[K, V]) UnmarshalJSON(data []byte) error {
	entries, err := decodeObject[K, V](data)
	if err != nil {
		return fmt.Errorf("immutable: decoding a Map: %w", err)
	}
	*m = MapOf(entries)
	return nil
}

func decodeObject[K cmp.Ordered, V any](data []byte) (map[K]V, error) {
	entries := map[K]V{}
	bits := floatBits[K]()
	if bits == 0 {
		err := json.Unmarshal(data, &entries)
		return entries, err
	}
	var named map[string]V
	if err := json.Unmarshal(data, &named); err != nil {
		return nil, err
	}
	for name, v := range named {
		f, err := strconv.ParseFloat(name, bits)
		if err != nil {
			return nil, err
		}
		var k K
		reflect.ValueOf(&k).Elem().SetFloat(f)
		entries[k] = v
	}
	return entries, nil
}

// floatBits returns the size of K if it is a float, and otherwise 0.
func floatBits[K cmp.Ordered]() int {
	if t := reflect.TypeFor[K](); t.Kind() == reflect.Float32 || t.Kind() == reflect.Float64 {
		return t.Bits()
	}
	return 0
}
