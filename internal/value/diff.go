package value

import (
	"cmp"
	"encoding/json"
	"fmt"
	"reflect"
)

// Equal reports whether a and b have the same content. It differs from
// reflect.DeepEqual in that NaN equals NaN, times are equal at the same instant
// and zone offset, collections are compared by their entries, and funcs and
// handles equal themselves. Parts that a and b share are not visited.
func Equal(a, b any) bool {
	return len(compare(a, b, comparer{rules: byContent})) == 0
}

// Diverges returns the path of the first part in which the results of two runs of
// one function are not [Equal]. Fields go in the order of declaration, and maps in
// key order. It allows for what each run may make anew: funcs, channels and handles
// need only both be there, errors need the same text, and maps with pointers for
// keys the same size.
func Diverges(a, b any) (path string, differ bool) {
	found := compare(a, b, comparer{rules: byOutcome})
	if len(found) == 0 {
		return "", false
	}
	return found[0].at.String(), true
}

// Difference is one part in which two values differ.
type Difference struct {
	Path string   // in Go's notation: Items[2].Title
	Keys []string // the same way through the JSON: items, 2, title
	// Before and After are as [JSON] gives them. One is nil if the element or
	// key does not exist on that side.
	Before, After json.RawMessage
}

// String returns a line such as: Items[2].Title: "a" -> "b".
func (d Difference) String() string {
	const absent = "(absent)"
	return fmt.Sprintf("%s: %s -> %s", cmp.Or(d.Path, "(value)"), cmp.Or(string(d.Before), absent), cmp.Or(string(d.After), absent))
}

// Diff lists every part in which before and after are not [Equal]. Sequences are
// compared index by index. A secret that changed is one difference, masked on
// both sides.
func Diff(before, after any) []Difference {
	var diff []Difference
	for _, m := range compare(before, after, comparer{rules: byContent, all: true}) {
		d := Difference{Path: m.at.String(), Keys: m.at.jsonKeys(), Before: show(m.a), After: show(m.b)}
		if m.at != nil && m.at.field != nil && m.at.field.secret {
			d.Before, d.After = JSON(Masked), JSON(Masked)
		}
		diff = append(diff, d)
	}
	return diff
}

func show(v reflect.Value) json.RawMessage {
	if !v.IsValid() {
		return nil
	}
	return encode(v, infoOf(v.Type()))
}

func compare(a, b any, c comparer) []mismatch {
	c.value(reflect.ValueOf(&a).Elem(), reflect.ValueOf(&b).Elem(), infoOf(reflect.TypeFor[any]()), nil)
	return c.found
}
