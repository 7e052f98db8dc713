package value

import (
	"bytes"
	"cmp"
	"iter"
	"reflect"
	"unsafe"
)

// Every reflect.Value that the walks pass around is addressable and free of the
// read-only mark of unexported fields. The functions here keep that true.

// root returns an addressable copy of x, and a nil info if x is nil.
func root(x any) (reflect.Value, *info) {
	if x == nil {
		return reflect.Value{}, nil
	}
	return detach(reflect.ValueOf(x)), infoOf(reflect.TypeOf(x))
}

// detach returns a shallow, addressable copy of v.
func detach(v reflect.Value) reflect.Value {
	c := reflect.New(v.Type()).Elem()
	c.Set(v)
	return c
}

// unbox returns a copy of what the non-nil interface v holds.
func unbox(v reflect.Value) (reflect.Value, *info) {
	return detach(v.Elem()), infoOf(v.Elem().Type())
}

// of returns this field of the struct v.
func (f *field) of(v reflect.Value) reflect.Value {
	fv := v.Field(f.Index[0])
	if f.IsExported() {
		return fv
	}
	return reflect.NewAt(f.Type, fv.Addr().UnsafePointer()).Elem()
}

// entries yields copies of the keys and elements of a map or a collection.
func entries(v reflect.Value, in *info) iter.Seq2[reflect.Value, reflect.Value] {
	if in.collection != nil {
		return in.collection.Entries(v.Addr().Interface())
	}
	return func(yield func(k, e reflect.Value) bool) {
		for it := v.MapRange(); it.Next(); {
			k, e := reflect.New(in.typ.Key()).Elem(), reflect.New(in.typ.Elem()).Elem()
			k.SetIterKey(it)
			e.SetIterValue(it)
			if !yield(k, e) {
				return
			}
		}
	}
}

// elements yields the elements of a slice, an array or a sequence collection.
func elements(v reflect.Value, in *info) iter.Seq2[int, reflect.Value] {
	return func(yield func(int, reflect.Value) bool) {
		if in.collection == nil {
			for i := range v.Len() {
				if !yield(i, v.Index(i)) {
					return
				}
			}
			return
		}
		i := 0
		for _, e := range entries(v, in) {
			if !yield(i, e) {
				return
			}
			i++
		}
	}
}

// keyed and indexed tell the two families of containers.
func (in *info) keyed() bool { return in.key() != nil }
func (in *info) indexed() bool {
	return in.kind == reflect.Slice || in.kind == reflect.Array || in.collection != nil && !in.keyed()
}

// refers reports whether the type is a pointer, a slice or a map.
func (in *info) refers() bool {
	return in.kind == reflect.Pointer || in.kind == reflect.Slice || in.kind == reflect.Map
}

// sameBits reports whether a and b, of one type, are the same in memory, which
// makes them equal at every depth. Equal values may differ in their bits.
func sameBits(a, b reflect.Value) bool {
	return sameMemory(a.Addr().UnsafePointer(), b.Addr().UnsafePointer(), a.Type().Size())
}

func sameMemory(a, b unsafe.Pointer, size uintptr) bool {
	return bytes.Equal(unsafe.Slice((*byte)(a), size), unsafe.Slice((*byte)(b), size))
}

// sameElementBits is sameBits for the elements of two slices of one length.
func sameElementBits(a, b reflect.Value) bool {
	return sameMemory(a.UnsafePointer(), b.UnsafePointer(), uintptr(a.Len())*a.Type().Elem().Size())
}

// ref identifies the memory behind a pointer, a slice or a map.
type ref struct {
	at   unsafe.Pointer
	len  int
	info *info
}

func refOf(v reflect.Value, in *info) ref {
	r := ref{at: v.UnsafePointer(), info: in}
	if in.kind == reflect.Slice {
		r.len = v.Len()
	}
	return r
}

// visited is a set whose zero value is ready for use.
type visited[K comparable] map[K]struct{}

// first adds k, and reports whether it was new.
func (s *visited[K]) first(k K) bool {
	if _, ok := (*s)[k]; ok {
		return false
	}
	if *s == nil {
		*s = visited[K]{}
	}
	(*s)[k] = struct{}{}
	return true
}

// depth lets a walk recurse as far as memory allows. A goroutine whose stack
// passes a fixed size kills the process, so a deep walk moves to a new one.
type depth int

const levelsPerStack = 1024

// descend runs step one level further down.
func (d *depth) descend(step func()) {
	*d++
	if *d%levelsPerStack != 0 {
		step()
	} else {
		done := make(chan any)
		go func() {
			defer func() { done <- recover() }()
			step()
		}()
		if p := <-done; p != nil {
			panic(p)
		}
	}
	*d--
}

// isNaN reports whether the map key k is or contains NaN, and so is never found.
func isNaN(k reflect.Value) bool { return !k.Equal(k) } //nolint:gocritic // only NaN differs from itself

// compareKeys orders two map keys of one type.
func compareKeys(a, b reflect.Value) int {
	switch {
	case a.CanInt():
		return cmp.Compare(a.Int(), b.Int())
	case a.CanUint():
		return cmp.Compare(a.Uint(), b.Uint())
	case a.CanFloat():
		return cmp.Compare(a.Float(), b.Float())
	case a.CanComplex():
		x, y := a.Complex(), b.Complex()
		return cmp.Or(cmp.Compare(real(x), real(y)), cmp.Compare(imag(x), imag(y)))
	}
	order := 0
	switch a.Kind() {
	case reflect.String:
		return cmp.Compare(a.String(), b.String())
	case reflect.Bool:
		return compareBools(a.Bool(), b.Bool())
	case reflect.Struct:
		for i := 0; i < a.NumField() && order == 0; i++ {
			order = compareKeys(a.Field(i), b.Field(i))
		}
	case reflect.Array:
		for i := 0; i < a.Len() && order == 0; i++ {
			order = compareKeys(a.Index(i), b.Index(i))
		}
	case reflect.Interface:
		if a.IsNil() || b.IsNil() {
			return compareBools(!a.IsNil(), !b.IsNil())
		}
		if ta, tb := a.Elem().Type(), b.Elem().Type(); ta != tb {
			return cmp.Or(cmp.Compare(ta.String(), tb.String()), compareKeys(reflect.ValueOf(ta), reflect.ValueOf(tb)))
		}
		return compareKeys(a.Elem(), b.Elem())
	default:
		return cmp.Compare(a.Pointer(), b.Pointer())
	}
	return order
}

func compareBools(a, b bool) int {
	switch {
	case a == b:
		return 0
	case a:
		return 1
	}
	return -1
}

// attempt calls a method of the user's, and reports whether it returned.
func attempt(call func()) (returned bool) {
	defer func() { returned = recover() == nil }()
	call()
	return true
}
