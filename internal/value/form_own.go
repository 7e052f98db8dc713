package value

import (
	"bytes"
	"encoding/json"
	"errors"
	"reflect"
	"slices"
	"unicode/utf8"
)

// writeOwn writes a value by its own methods, and proves that they read it back.
func (w *storer) writeOwn(v reflect.Value, s *shape) *refusal {
	if inspect(v, s.info).endless {
		return w.tooDeep()
	}
	var out, again []byte
	var err error
	back := reflect.New(s.typ)
	returned := attempt(func() {
		if out, err = marshalOwn(v); err == nil && w.fits(len(out)) {
			if err = json.Unmarshal(out, back.Interface()); err == nil {
				again, err = marshalOwn(back.Elem())
			}
		}
	})
	switch {
	case !w.fits(len(out)):
		return w.tooLarge()
	case !returned || err != nil: // their error may quote a secret
		return refuse("fails in the methods that write and read its type %v: test it with json.Marshal and json.Unmarshal", s.typ)
	case w.depth+nesting(out) > w.limits.Depth:
		return w.tooDeep()
	}
	at, lost := firstLost(v.Interface(), back.Elem().Interface())
	if !lost && bytes.Equal(out, again) && utf8.Valid(out) {
		w.out = append(w.out, out...)
		return nil
	}
	fault := refuse("does not come back the same from the methods of %v: make them keep all of it", s.typ)
	if precisionOf(v) != 0 {
		fault = refuse("would come back from its text with another precision or value: use a float64 or a big.Rat")
	}
	for _, step := range slices.Backward(at.steps()) {
		fault = fault.under(*step)
	}
	return fault
}

func marshalOwn(v reflect.Value) ([]byte, error) {
	raw, ok := v.Addr().Interface().(*json.RawMessage)
	switch {
	case !ok:
		return json.Marshal(v.Addr().Interface())
	case !json.Valid(*raw):
		return nil, errors.New("invalid JSON")
	}
	return *raw, nil // json.Marshal would respell it
}

// nesting returns the depth of valid JSON.
func nesting(text []byte) (deepest int) {
	depth, inString := 0, false
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case c == '"':
			inString = !inString
		case c == '\\':
			i++
		case inString:
		case c == '[' || c == '{':
			depth++
			deepest = max(deepest, depth)
		case c == ']' || c == '}':
			depth--
		}
	}
	return deepest
}

// ownKeyName names a map key by its own methods, and proves that they read it back.
func ownKeyName(k reflect.Value, s *shape) (name string, fault *refusal) {
	t := reflect.MapOf(s.typ, reflect.TypeFor[bool]())
	m, back := reflect.MakeMap(t), reflect.New(t)
	var names map[string]bool
	same := false
	attempt(func() {
		m.SetMapIndex(k, reflect.ValueOf(true))
		out, err := json.Marshal(m.Interface())
		same = err == nil && json.Unmarshal(out, &names) == nil && json.Unmarshal(out, back.Interface()) == nil && back.Elem().MapIndex(k).IsValid()
	})
	if !same {
		return "", refuse("does not come back == from the methods of %v: use a string or an integer as the key", s.typ)
	}
	for name = range names { // there is one
		break
	}
	return name, nil
}

// Lost returns the path of the first part of stored that back, which was read
// from storage, does not have. It passes over fields tagged json:"-", and the
// private parts of types that marshal themselves, which may be caches.
func Lost(stored, back any) (path string, lost bool) {
	at, lost := firstLost(stored, back)
	return at.String(), lost
}

func firstLost(stored, back any) (*path, bool) {
	t := infoOf(reflect.TypeOf(stored))
	for _, m := range compare(stored, back, comparer{rules: byContent, all: true}) {
		if !excused(m, t) {
			return m.at, true
		}
	}
	return nil, false
}

func excused(m mismatch, root *info) bool {
	private := false
	for at := m.at; at != nil; at = at.parent {
		if f := at.field; f != nil {
			if f.excluded() || private && f.info.marshals() {
				return true
			}
			private = private || !f.IsExported() && !f.Anonymous
		}
	}
	if private && root.marshals() {
		return true
	}
	if !m.a.IsValid() || !m.b.IsValid() || m.a.Type() != m.b.Type() {
		return false
	}
	// A big.Int or a net.IP has several forms of one value.
	in := infoOf(m.a.Type())
	if in.kind == reflect.Pointer {
		in = in.elem()
	}
	if !in.atomic() || !in.marshals() || in.isTime || in.kind != reflect.Struct && !in.isBytes() || in.typ == reflect.TypeFor[json.RawMessage]() {
		return false
	}
	// A big.Float's text is the same at several precisions, though its value is not.
	if bits := precisionOf(m.a); bits != 0 && bits != precisionOf(m.b) {
		return false
	}
	a, errA := json.Marshal(m.a.Addr().Interface())
	b, errB := json.Marshal(m.b.Addr().Interface())
	return errA == nil && errB == nil && bytes.Equal(a, b)
}

// precisionOf returns the precision of a big.Float or of a pointer to one, or zero.
func precisionOf(v reflect.Value) uint {
	if v = reflect.Indirect(v); v.IsValid() {
		if f, ok := v.Addr().Interface().(interface{ Prec() uint }); ok {
			return f.Prec()
		}
	}
	return 0
}
