package devtools

import (
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"sync"
	"unsafe"
)

// How many elements stand for all, in the slices and maps of one value.
const (
	commandSamples = 32
	stateSamples   = 256
	maxWeighDepth  = 100_000
)

// weigh estimates the memory that v holds and other does not. It walks the two
// side by side and stops where they share, and it looks at a random sample of
// each slice and map, so its cost does not grow with their length.
func weigh(v, other any, samples int) int64 {
	if v == nil {
		return 0
	}
	var s scale
	return int64(min(s.boxed(reflect.ValueOf(v), reflect.ValueOf(other), samples), 1<<50))
}

type scale struct {
	seen  map[unsafe.Pointer]struct{}
	depth int
}

// boxed weighs a value that an interface holds.
func (s *scale) boxed(v, other reflect.Value, samples int) float64 {
	if other.IsValid() && other.Type() != v.Type() {
		other = reflect.Value{}
	}
	if k := v.Kind(); k == reflect.Pointer || k == reflect.Map {
		return s.behind(v, other, samples)
	}
	return float64(v.Type().Size()) + s.behind(v, other, samples)
}

// behind weighs what v refers to. other is of the same type, or invalid.
func (s *scale) behind(v, other reflect.Value, samples int) (size float64) {
	switch v.Kind() {
	case reflect.String:
		if !other.IsValid() || unsafe.StringData(v.String()) != unsafe.StringData(other.String()) {
			size = float64(v.Len())
		}
	case reflect.Struct:
		for _, i := range layoutOf(v.Type()).deep {
			var twin reflect.Value
			if other.IsValid() {
				twin = other.Field(i)
			}
			size += s.behind(v.Field(i), twin, samples)
		}
	case reflect.Array:
		size = s.elements(v, other, samples)
	case reflect.Interface:
		if other.IsValid() {
			other = other.Elem()
		}
		if !v.IsNil() {
			size = s.boxed(v.Elem(), other, samples)
		}
	case reflect.Pointer, reflect.Slice, reflect.Map:
		if !v.IsNil() && (!other.IsValid() || v.UnsafePointer() != other.UnsafePointer()) && s.depth < maxWeighDepth {
			s.depth++
			size = s.referent(v, other, samples)
			s.depth--
		}
	}
	return size
}

func (s *scale) referent(v, other reflect.Value, samples int) float64 {
	elem := v.Type().Elem()
	layout := layoutOf(elem)
	if layout.shared || (!layout.flat && !s.first(v.UnsafePointer())) {
		return 0
	}
	switch v.Kind() {
	case reflect.Slice:
		return float64(v.Cap())*float64(elem.Size()) + s.elements(v, other, samples)
	case reflect.Map:
		const header, slack = 48, 1.75 // a table is between 7/16 and 7/8 full
		slot := float64(v.Type().Key().Size() + elem.Size() + 1)
		return header + max(8, slack*float64(v.Len()))*slot + s.entries(v, other, samples)
	}
	if other.IsValid() {
		other = other.Elem()
	}
	return float64(elem.Size()) + s.behind(v.Elem(), other, samples)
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

func (s *scale) elements(v, other reflect.Value, samples int) (size float64) {
	n := v.Len()
	if n == 0 || layoutOf(v.Type().Elem()).flat {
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
		size += float64(to-from) * s.behind(v.Index(i), twin, samples/picks)
	}
	return size
}

func (s *scale) entries(v, other reflect.Value, samples int) (size float64) {
	if v.Len() == 0 || (layoutOf(v.Type().Key()).flat && layoutOf(v.Type().Elem()).flat) {
		return 0
	}
	picks := min(v.Len(), samples)
	for it, n := v.MapRange(), 0; n < picks && it.Next(); n++ {
		var twin reflect.Value
		if other.IsValid() {
			twin = other.MapIndex(it.Key())
		}
		if !twin.IsValid() {
			size += s.behind(it.Key(), twin, samples/picks)
		}
		size += s.behind(it.Value(), twin, samples/picks)
	}
	return size * float64(v.Len()) / float64(picks)
}

// layout is what weigh needs to know of a type.
type layout struct {
	flat   bool  // it refers to nothing that can be weighed
	shared bool  // it has a lock or is the system's: not the state's own, and unsafe to read
	deep   []int // the fields that are not flat
}

var layouts sync.Map

var systemPackages = []string{"sync", "sync/atomic", "context", "net", "os", "reflect", "runtime"}

func layoutOf(t reflect.Type) *layout {
	if l, ok := layouts.Load(t); ok {
		return l.(*layout)
	}
	l := new(layout)
	switch t.Kind() {
	case reflect.Pointer:
		l.shared = strings.HasPrefix(t.Elem().PkgPath(), "sync")
	case reflect.String, reflect.Slice, reflect.Map, reflect.Interface:
	case reflect.Array:
		l.flat, l.shared = layoutOf(t.Elem()).flat, layoutOf(t.Elem()).shared
	case reflect.Struct:
		l.shared = slices.Contains(systemPackages, t.PkgPath()) || strings.HasPrefix(t.PkgPath(), "internal/")
		for i := range t.NumField() {
			field := layoutOf(t.Field(i).Type)
			if l.shared = l.shared || field.shared; !field.flat {
				l.deep = append(l.deep, i)
			}
		}
		if l.shared || t.PkgPath() == "time" {
			l.deep = nil
		}
		l.flat = len(l.deep) == 0
	default:
		l.flat = true
	}
	layouts.Store(t, l)
	return l
}
