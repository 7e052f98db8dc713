package value

import (
	"math/rand/v2"
	"reflect"
	"slices"
	"unsafe"
)

// maxWeighDepth bounds the time that Weigh spends on one chain of references.
const maxWeighDepth = 100_000

// Weigh estimates the bytes of memory that v holds and other does not. It walks
// the two side by side and stops where they share. Of each slice and map it looks
// at random elements, about samples in all, so its cost does not grow with their
// length. Collections are weighed as the trees that store them.
func Weigh(v, other any, samples int) int64 {
	if v == nil {
		return 0
	}
	var s scale
	return int64(min(s.boxed(reflect.ValueOf(v), reflect.ValueOf(other), max(1, samples)), 1<<50))
}

// Weigher returns [Weigh] for values of type t, made quick for a struct of numbers
// and short strings. It counts such a string even if other has it too.
func Weigher(t reflect.Type, samples int) func(v, other any) int64 {
	const short = 256
	paths, ok := infoOf(t).stringFields(nil)
	size := int64(t.Size())
	return func(v, other any) int64 {
		texts := 0
		for _, path := range paths {
			texts += reflect.ValueOf(v).FieldByIndex(path).Len()
		}
		if !ok || texts > short {
			return Weigh(v, other, samples)
		}
		return size + int64(texts)
	}
}

// stringFields lists the ways to a struct's strings, if it refers to nothing else.
func (in *info) stringFields(at []int) (paths [][]int, ok bool) {
	switch {
	case in.weightless():
		return nil, true
	case in.kind == reflect.String && at != nil:
		return [][]int{at}, true
	case !in.flat || in.kind != reflect.Struct:
		return nil, false
	}
	for _, f := range in.fields {
		more, ok := f.info.stringFields(slices.Concat(at, f.Index))
		if !ok {
			return nil, false
		}
		paths = append(paths, more...)
	}
	return paths, true
}

// weightless reports whether values of the type refer to no memory of their own.
func (in *info) weightless() bool { return in.flat && !in.texts }

type scale struct {
	seen  map[unsafe.Pointer]struct{}
	depth int
}

// boxed weighs a value that an interface holds.
func (s *scale) boxed(v, other reflect.Value, samples int) float64 {
	in := infoOf(v.Type())
	if other.IsValid() && other.Type() != in.typ {
		other = reflect.Value{}
	}
	size := s.behind(v, other, in, samples)
	if in.kind != reflect.Pointer && in.kind != reflect.Map {
		size += float64(in.typ.Size())
	}
	return size
}

// behind weighs what v refers to. other is of the same type, or invalid.
func (s *scale) behind(v, other reflect.Value, in *info, samples int) (size float64) {
	if in.weightless() || in.handle() {
		return 0
	}
	field := func(i int, in *info) {
		var twin reflect.Value
		if other.IsValid() {
			twin = other.Field(i)
		}
		size += s.behind(v.Field(i), twin, in, samples)
	}
	switch {
	case in.kind == reflect.String:
		if !other.IsValid() || unsafe.StringData(v.String()) != unsafe.StringData(other.String()) {
			size = float64(v.Len())
		}
	case in.collection != nil:
		for i := range v.NumField() {
			field(i, infoOf(v.Field(i).Type()))
		}
	case in.kind == reflect.Struct:
		for i := range in.fields {
			field(in.fields[i].Index[0], in.fields[i].info)
		}
	case in.kind == reflect.Array:
		size = s.elements(v, other, in.elem(), samples)
	case v.IsNil():
	case in.kind == reflect.Interface:
		if other.IsValid() {
			other = other.Elem()
		}
		size = s.boxed(v.Elem(), other, samples)
	case (!other.IsValid() || v.UnsafePointer() != other.UnsafePointer()) && s.depth < maxWeighDepth:
		s.depth++
		size = s.referent(v, other, in, samples)
		s.depth--
	}
	return size
}

func (s *scale) referent(v, other reflect.Value, in *info, samples int) float64 {
	elem := in.elem()
	if !elem.flat && !s.first(v.UnsafePointer()) {
		return 0
	}
	switch in.kind {
	case reflect.Slice:
		return float64(v.Cap())*float64(elem.typ.Size()) + s.elements(v, other, elem, samples)
	case reflect.Map:
		const header, slack = 48, 1.75 // a table is between 7/16 and 7/8 full
		slot := float64(in.key().typ.Size() + elem.typ.Size() + 1)
		return header + max(8, slack*float64(v.Len()))*slot + s.entries(v, other, in, samples)
	}
	if other.IsValid() {
		other = other.Elem()
	}
	return float64(elem.typ.Size()) + s.behind(v.Elem(), other, elem, samples)
}

// first reports whether p is new. The outermost reference is not noted, so that
// most commands need no map: a cycle through it is counted twice.
func (s *scale) first(p unsafe.Pointer) bool {
	if s.depth == 1 {
		return true
	}
	if _, seen := s.seen[p]; seen {
		return false
	}
	if s.seen == nil {
		s.seen = map[unsafe.Pointer]struct{}{}
	}
	s.seen[p] = struct{}{}
	return true
}

func (s *scale) elements(v, other reflect.Value, elem *info, samples int) (size float64) {
	n := v.Len()
	if n == 0 || elem.weightless() {
		return 0
	}
	picks := min(n, samples)
	for pick := range int64(picks) {
		from, to := int(pick*int64(n)/int64(picks)), int((pick+1)*int64(n)/int64(picks))
		i := from + rand.IntN(to-from)
		var twin reflect.Value
		if other.IsValid() && i < other.Len() {
			twin = other.Index(i)
		}
		size += float64(to-from) * s.behind(v.Index(i), twin, elem, samples/picks)
	}
	return size
}

func (s *scale) entries(v, other reflect.Value, in *info, samples int) (size float64) {
	if v.Len() == 0 || (in.key().weightless() && in.elem().weightless()) {
		return 0
	}
	picks := min(v.Len(), samples)
	for it, n := v.MapRange(), 0; n < picks && it.Next(); n++ {
		var twin reflect.Value
		if other.IsValid() {
			twin = other.MapIndex(it.Key())
		}
		if !twin.IsValid() {
			size += s.behind(it.Key(), twin, in.key(), samples/picks)
		}
		size += s.behind(it.Value(), twin, in.elem(), samples/picks)
	}
	return size * float64(v.Len()) / float64(picks)
}
