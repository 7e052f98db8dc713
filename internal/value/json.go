package value

import (
	"cmp"
	"encoding"
	"encoding/json"
	"fmt"
	"reflect"
	"slices"
	"strconv"
)

// Masked is the string that stands in for a secret.
const Masked = "[secret]"

// maxJSONDepth keeps the output within what JSON parsers accept.
const maxJSONDepth = 2000

// JSON returns v as json.Marshal(&v) would, but with [Masked] in place of every
// field tagged `mvu:"secret"`, empty or not. It is for showing, not for storing.
//
// It never fails. What JSON cannot hold becomes a string: "NaN", "+Inf",
// "[func]", "[chan]", "[cycle]" or "[too deep]". An error becomes its text, or
// Masked if it holds a secret. A value's own MarshalJSON or MarshalText is used
// only if the value holds no secret; otherwise its fields are shown.
func JSON(v any) json.RawMessage { return encode(root(v)) }

func encode(v reflect.Value, in *info) json.RawMessage {
	if in == nil {
		return json.RawMessage("null")
	}
	var e encoder
	e.value(v, in)
	return e.out
}

// output is JSON that is being written.
type output struct{ out []byte }

// comma goes before each element or member, and is left out before the first.
func (o *output) comma() {
	if last := o.out[len(o.out)-1]; last != '{' && last != '[' {
		o.out = append(o.out, ',')
	}
}

type encoder struct {
	output
	inside visited[ref]
	depth  int
}

func (e *encoder) value(v reflect.Value, in *info) {
	if (in.refers() || in.kind == reflect.Interface) && v.IsNil() && !in.marshals() {
		e.out = append(e.out, "null"...)
		return
	}
	if e.depth >= maxJSONDepth {
		e.text("[too deep]")
		return
	}
	if in.refers() && in.reach().mayCycle() {
		r := refOf(v, in)
		if !e.inside.first(r) {
			e.text("[cycle]")
			return
		}
		defer delete(e.inside, r)
	}
	e.depth++
	if !e.ownForm(v, in) {
		e.byKind(v, in)
	}
	e.depth--
}

// ownForm writes v as its own methods describe it, if it has any that are safe.
func (e *encoder) ownForm(v reflect.Value, in *info) bool {
	if in.collection != nil || !in.marshals() && !in.isError {
		return false
	}
	found := inspect(v, in)
	if found.secret && in.isError {
		e.text(Masked) // a wrapping error has the secret in its message too
		return true
	}
	if found.secret || found.endless {
		return false
	}
	var out []byte
	var err error
	returned := attempt(func() {
		switch {
		case in.marshals():
			out, err = json.Marshal(v.Addr().Interface())
		case in.kind == reflect.Pointer && in.elem().marshals():
			out, err = json.Marshal(v.Interface())
		default:
			out, err = json.Marshal(v.Interface().(error).Error())
		}
	})
	if !returned || err != nil {
		return false
	}
	e.out = append(e.out, out...)
	return true
}

func (e *encoder) byKind(v reflect.Value, in *info) {
	switch {
	case in.isTime: // a year that RFC 3339 cannot hold
		e.text(fmt.Sprint(v.Interface()))
	case in.isBytes():
		e.leaf(v.Bytes())
	case in.keyed():
		e.object(v, in)
	case in.indexed():
		e.out = append(e.out, '[')
		for _, el := range elements(v, in) {
			e.comma()
			e.value(el, in.elem())
		}
		e.out = append(e.out, ']')
	case in.kind == reflect.Struct:
		e.structure(v, in)
	case in.kind == reflect.Pointer:
		e.value(v.Elem(), in.elem())
	case in.kind == reflect.Interface:
		e.value(unbox(v))
	case in.typ == reflect.TypeFor[json.Number]():
		e.leaf(v.Interface())
	case in.kind == reflect.String:
		e.text(v.String())
	case in.kind == reflect.Bool:
		e.out = strconv.AppendBool(e.out, v.Bool())
	case v.CanInt():
		e.out = strconv.AppendInt(e.out, v.Int(), 10)
	case v.CanUint():
		e.out = strconv.AppendUint(e.out, v.Uint(), 10)
	case in.kind == reflect.Float32:
		e.leaf(float32(v.Float()))
	case in.kind == reflect.Float64:
		e.leaf(v.Float())
	case v.CanComplex():
		e.text(fmt.Sprint(v.Complex()))
	case v.IsNil():
		e.out = append(e.out, "null"...)
	default:
		e.text("[" + in.kind.String() + "]")
	}
}

func (e *encoder) structure(v reflect.Value, in *info) {
	e.out = append(e.out, '{')
	members := in.members()
	for i := range members {
		m := &members[i]
		mv, ok := m.of(v)
		if !ok || !m.secret && m.omits(mv) {
			continue
		}
		e.name(m.name)
		start := len(e.out)
		if m.secret {
			e.text(Masked)
			continue
		}
		e.value(mv, m.info())
		if m.quoted && string(e.out[start:]) != "null" {
			plain := string(e.out[start:])
			e.out = e.out[:start]
			e.text(plain)
		}
	}
	e.out = append(e.out, '}')
}

func (e *encoder) object(v reflect.Value, in *info) {
	type named struct {
		name string
		elem reflect.Value
	}
	var all []named
	for k, el := range entries(v, in) {
		all = append(all, named{e.keyName(k, in.key()), el})
	}
	slices.SortFunc(all, func(a, b named) int { return cmp.Compare(a.name, b.name) })
	e.out = append(e.out, '{')
	for _, n := range all {
		e.name(n.name)
		e.value(n.elem, in.elem())
	}
	e.out = append(e.out, '}')
}

// keyName returns the object key for a map key. One that encoding/json would
// refuse, or that holds a secret, is named by its masked JSON.
func (e *encoder) keyName(k reflect.Value, in *info) string {
	if in.kind == reflect.String {
		return k.String()
	}
	if m, ok := k.Interface().(encoding.TextMarshaler); ok && inspect(k, in) == (findings{}) {
		var text []byte
		var err error
		if attempt(func() { text, err = m.MarshalText() }) && err == nil {
			return string(text)
		}
	}
	start := len(e.out)
	if k.CanInt() || k.CanUint() {
		e.byKind(k, in)
	} else {
		e.value(k, in)
	}
	name := string(e.out[start:])
	if name[0] == '"' {
		_ = json.Unmarshal(e.out[start:], &name) // it is a string that was just written
	}
	e.out = e.out[:start]
	return name
}

func (e *encoder) name(s string) {
	e.comma()
	e.text(s)
	e.out = append(e.out, ':')
}

func (e *encoder) text(s string) {
	for i := range len(s) {
		if c := s[i]; c < ' ' || c > '~' || c == '"' || c == '\\' || c == '<' || c == '>' || c == '&' {
			e.leaf(s)
			return
		}
	}
	e.out = append(append(append(e.out, '"'), s...), '"')
}

// leaf writes a string, bytes or a number as encoding/json does.
func (e *encoder) leaf(x any) {
	out, err := json.Marshal(x)
	if err != nil {
		e.text(fmt.Sprint(x))
		return
	}
	e.out = append(e.out, out...)
}
