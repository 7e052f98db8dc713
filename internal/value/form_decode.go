package value

import (
	"bytes"
	"encoding/json"
	"fmt"
	"reflect"
	"slices"
	"strings"
)

// CheckKeys returns an error if data, which has been decoded into the form's type
// with unknown fields disallowed, has one all the same. That option does not reach
// the elements of collections.
func (f *Form) CheckKeys(data []byte) error {
	if !f.collections {
		return nil
	}
	d := json.NewDecoder(bytes.NewReader(data))
	d.UseNumber()
	var tree any
	if err := d.Decode(&tree); err != nil {
		return err
	}
	return checkKeys(tree, f.root)
}

func checkKeys(tree any, s *shape) error {
	if s.own {
		return nil
	}
	if s.kind == reflect.Pointer && tree != nil {
		return checkKeys(tree, s.elem)
	}
	switch tree := tree.(type) {
	case []any:
		for i := 0; i < len(tree) && s.elem != nil; i++ {
			if err := checkKeys(tree[i], s.elem); err != nil {
				return err
			}
		}
	case map[string]any:
		for key, child := range tree {
			inner := s.elem
			if inner == nil {
				i := s.partNamed(key)
				if i < 0 {
					return fmt.Errorf("json: unknown field %q", key)
				}
				inner = s.parts[i].shape
			}
			if err := checkKeys(child, inner); err != nil {
				return err
			}
		}
	}
	return nil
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
