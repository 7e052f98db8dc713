package devtools

import (
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/pawl/pawl/internal/value"
)

// assign writes the statements that turn prev into next, both at a place. They
// also leave next as it is, as a lenient test needs. What cannot be written
// exactly is left out with a comment, and whole is then false.
func (s *source) assign(place string, prev, next reflect.Value, depth int) (statements []string, whole bool) {
	if value.Equal(prev.Interface(), next.Interface()) {
		return nil, true
	}
	if depth < maxLiteralDepth {
		if statements, whole = s.assignParts(place, prev, next, depth+1); statements != nil {
			return statements, whole
		}
	}
	return s.assignWhole(place, next)
}

func (s *source) assignWhole(place string, v reflect.Value) ([]string, bool) {
	place = bare(place)
	text, exact := s.literal(v, false)
	if !exact {
		return unchecked(place)
	}
	return []string{place + " = " + text}, true
}

// bare drops the brackets that the whole state needs only before an index.
func bare(place string) string {
	if place == "(*s)" {
		return "*s"
	}
	return place
}

func unchecked(place string) ([]string, bool) {
	return []string{"// " + strings.Join(strings.Fields(place), " ") + " changes too, to what this test cannot write."}, false
}

// assignParts is assign for values that differ only in some parts. It returns
// nil if next has to be written whole.
func (s *source) assignParts(place string, prev, next reflect.Value, depth int) (statements []string, whole bool) {
	whole = true
	add := func(more []string, all bool) { statements, whole = append(statements, more...), whole && all }
	switch kind := next.Kind(); {
	case kind == reflect.Struct:
		for i := range next.NumField() {
			f, a, b := next.Type().Field(i), fieldOf(prev, i), fieldOf(next, i)
			at := strings.Replace(place+"."+f.Name, "(*s).", "s.", 1)
			switch {
			case value.Equal(a.Interface(), b.Interface()):
			case !s.sees(f):
				return nil, false
			case isSecret(f) && !b.IsZero() && (b.Kind() != reflect.String || b.String() != value.Masked):
				add(unchecked(at))
			default:
				add(s.assign(at, a, b, depth))
			}
		}
	case kind != reflect.Array && (constant(prev) != "" || constant(next) != ""):
	case kind == reflect.Pointer && next.Elem().Kind() == reflect.Struct && place != "(*s)":
		return s.assignParts(place, prev.Elem(), next.Elem(), depth)
	case (kind == reflect.Array || kind == reflect.Slice) && prev.Len() <= next.Len() && next.Type().Elem().Kind() != reflect.Uint8:
		for i := range prev.Len() {
			add(s.assign(fmt.Sprintf("%s[%d]", place, i), prev.Index(i), next.Index(i), depth))
		}
		for i := prev.Len(); i < next.Len(); i++ {
			text, exact := s.literal(next.Index(i), false)
			if !exact {
				add(unchecked(place))
				break
			}
			add([]string{fmt.Sprintf("%s = append(%s[:%d], %s)", bare(place), place, i, text)}, true)
		}
	case kind == reflect.Map:
		keys := slices.Concat(next.MapKeys(), slices.DeleteFunc(prev.MapKeys(), func(k reflect.Value) bool { return next.MapIndex(k).IsValid() }))
		for _, k := range keys {
			a, b := prev.MapIndex(k), next.MapIndex(k)
			if a.IsValid() && b.IsValid() && value.Equal(a.Interface(), b.Interface()) {
				continue
			}
			if key, exact := s.literal(detached(k), false); !exact {
				add(unchecked(place))
			} else if b.IsValid() {
				add(s.assignWhole(place+"["+key+"]", detached(b)))
			} else {
				add([]string{"delete(" + place + ", " + key + ")"}, true)
			}
		}
		slices.Sort(statements)
	}
	return statements, whole
}
