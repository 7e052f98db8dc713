package value

import (
	"bytes"
	"encoding/json"
	"fmt"
	"reflect"
	"slices"
	"strings"
)

// CheckDecoded returns an error for what encoding/json passes over when it decodes
// data into the form's type, even with unknown fields disallowed: such a field in
// the elements of a collection, a null where the type has no nil, and the surplus
// elements of an array.
func (f *Form) CheckDecoded(data []byte) error {
	if !f.lenient && !bytes.Contains(data, []byte("null")) {
		return nil
	}
	d := json.NewDecoder(bytes.NewReader(data))
	d.UseNumber()
	var tree any
	if err := d.Decode(&tree); err != nil {
		return err
	}
	if fault := checkDecoded(tree, f.root); fault != nil {
		return fault
	}
	return nil
}

// checkDecoded's paths have [] for any element, since a key may be a secret.
func checkDecoded(tree any, s *shape) *Unstorable {
	if s.own {
		return nil
	}
	if s.kind == reflect.Pointer && tree != nil {
		return checkDecoded(tree, s.elem)
	}
	switch tree := tree.(type) {
	case nil:
		if !s.refers() && s.collection == nil {
			return &Unstorable{Reason: fmt.Sprintf("is null, which the type %v cannot hold", s.typ)}
		}
	case []any:
		if s.kind == reflect.Array && len(tree) > s.typ.Len() {
			return &Unstorable{Reason: fmt.Sprintf("has %d elements, more than the type %v can hold", len(tree), s.typ)}
		}
		for i := 0; i < len(tree) && s.elem != nil; i++ {
			if fault := checkDecoded(tree[i], s.elem); fault != nil {
				return fault.within("[]")
			}
		}
	case map[string]any:
		for key, child := range tree {
			inner, step := s.elem, "[]"
			if inner == nil {
				i := s.partNamed(key)
				if i < 0 {
					return &Unstorable{Reason: fmt.Sprintf("has the unknown field %q", key)}
				}
				inner, step = s.parts[i].shape, s.parts[i].name
			}
			if fault := checkDecoded(child, inner); fault != nil {
				return fault.within(step)
			}
		}
	}
	return nil
}

// within puts a step before the path.
func (u *Unstorable) within(step string) *Unstorable {
	if u.Path != "" && u.Path[0] != '[' {
		step += "."
	}
	u.Path = step + u.Path
	return u
}

// partNamed finds the part that encoding/json would decode a key into, or gives -1.
func (s *shape) partNamed(key string) int {
	if i := slices.IndexFunc(s.parts, func(p part) bool { return p.name == key }); i >= 0 {
		return i
	}
	return slices.IndexFunc(s.parts, func(p part) bool { return strings.EqualFold(p.name, key) })
}

// WithDefaults returns v, which was decoded from data, with the value in defaults
// for each field that Encode always writes and data lacks: one that is new. It
// looks into structs, but not into pointers or containers.
func (f *Form) WithDefaults(v any, data []byte, defaults any) any {
	filled := f.addressable(v)
	fillDefaults(filled, f.addressable(defaults), data, f.root)
	return filled.Interface()
}

func fillDefaults(v, defaults reflect.Value, data []byte, s *shape) {
	var present map[string]json.RawMessage
	if s.own || len(s.parts) == 0 || defaults.IsZero() || json.Unmarshal(data, &present) != nil {
		return
	}
	texts := make([]json.RawMessage, len(s.parts))
	for key, text := range present {
		if i := s.partNamed(key); i >= 0 {
			texts[i] = text
		}
	}
	for i := range s.parts {
		p := &s.parts[i]
		to, ok := p.of(v)
		from, has := p.of(defaults)
		switch {
		case !ok || !has:
		case texts[i] != nil:
			fillDefaults(to, from, texts[i], p.shape)
		case !p.optional:
			to.Set(from)
		}
	}
}
