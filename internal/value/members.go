package value

import (
	"reflect"
	"slices"
	"strings"
	"unicode"
)

// member is a key of the object that encoding/json writes for a struct.
type member struct {
	name   string
	route  []*field // through embedded structs, to the field
	secret bool     // some field on the route is
	named  bool     // by a tag

	omitEmpty, omitZero, quoted bool
}

func (m *member) info() *info { return m.route[len(m.route)-1].info }

// of returns the member's value in the struct v, unless it is behind a nil
// embedded pointer.
func (m *member) of(v reflect.Value) (reflect.Value, bool) {
	for _, f := range m.route {
		if v.Kind() == reflect.Pointer {
			if v.IsNil() {
				return v, false
			}
			v = v.Elem()
		}
		v = f.of(v)
	}
	return v, true
}

// tagName returns the name in the field's json tag, if encoding/json accepts it.
func (f *field) tagName() string {
	name, _, _ := strings.Cut(f.Tag.Get("json"), ",")
	for _, r := range name {
		if !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune("!#$%&()*+-./:;<=>?@[]^_{|}~ ", r) {
			return ""
		}
	}
	return name
}

func (f *field) jsonName() string {
	if name := f.tagName(); name != "" {
		return name
	}
	return f.Name
}

// embedded returns the struct that the field embeds, or nil.
func (f *field) embedded() *info {
	in := f.info
	if in.kind == reflect.Pointer {
		in = in.elem()
	}
	if !f.Anonymous || in.kind != reflect.Struct {
		return nil
	}
	return in
}

// inlined reports whether the field's own fields join its parent's object.
func (f *field) inlined() bool {
	in := f.embedded()
	return in != nil && in.collection == nil && !in.isTime && f.tagName() == ""
}

// findMembers applies the rules of encoding/json for tags and embedding. A type
// that keeps all of its fields behind its own marshaler has them listed too, to
// be shown when the marshaler cannot be trusted with a secret.
func (in *info) findMembers() []member {
	hidden := in.marshals() && !in.exported
	var all []member
	var collect func(t *info, route []*field, inside []*info, secret bool)
	collect = func(t *info, route []*field, inside []*info, secret bool) {
		if slices.Contains(inside, t) {
			return
		}
		for i := range t.fields {
			f := &t.fields[i]
			tag := f.Tag.Get("json")
			_, options, _ := strings.Cut(tag, ",")
			here := append(slices.Clip(route), f)
			switch {
			case tag == "-":
			case f.inlined():
				collect(f.embedded(), here, append(slices.Clip(inside), t), secret || f.secret)
			case f.IsExported() || f.embedded() != nil || hidden && !t.exported:
				all = append(all, member{
					name: f.jsonName(), route: here, secret: secret || f.secret, named: f.tagName() != "",
					omitEmpty: hasOption(options, "omitempty"),
					omitZero:  hasOption(options, "omitzero"),
					quoted:    hasOption(options, "string") && f.info.quotable(),
				})
			}
		}
	}
	collect(in, nil, nil, false)

	var members []member
	for i, m := range all {
		wins := true
		for j, rival := range all {
			if i != j && m.name == rival.name && !m.hides(rival) {
				wins = false
			}
		}
		if wins {
			members = append(members, m)
		}
	}
	return members
}

// hides reports whether m takes the name that it shares with rival.
func (m *member) hides(rival member) bool {
	if len(m.route) != len(rival.route) {
		return len(m.route) < len(rival.route)
	}
	return m.named && !rival.named
}

// quotable reports whether the json option "string" applies to the type.
func (in *info) quotable() bool {
	if in.kind == reflect.Pointer {
		in = in.elem()
	}
	return !in.marshals() && (in.kind == reflect.String || reflect.Bool <= in.kind && in.kind <= reflect.Float64)
}

// omits reports whether the member's options leave out the value v.
func (m *member) omits(v reflect.Value) bool {
	if m.omitEmpty {
		switch v.Kind() {
		case reflect.Array, reflect.Map, reflect.Slice, reflect.String:
			if v.Len() == 0 {
				return true
			}
		case reflect.Struct:
		default:
			if v.IsZero() {
				return true
			}
		}
	}
	if !m.omitZero {
		return false
	}
	zero := v.IsZero()
	if v.Kind() != reflect.Pointer && v.Kind() != reflect.Interface {
		v = v.Addr()
	}
	if z, ok := v.Interface().(interface{ IsZero() bool }); ok && !v.IsNil() {
		attempt(func() { zero = z.IsZero() })
	}
	return zero
}
