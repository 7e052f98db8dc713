package value

import (
	"encoding"
	"encoding/json"
	"fmt"
	"reflect"
	"slices"
)

// Unstorable says which part of a value or type would not survive storage.
type Unstorable struct {
	Path     string
	Reason   string // with the remedy; it never quotes the value
	TooLarge bool   // it is past one of the Limits
}

func (u *Unstorable) Error() string {
	if u.Path == "" {
		return "it " + u.Reason
	}
	return u.Path + " " + u.Reason
}

// Limits bound the JSON of one value.
type Limits struct{ Bytes, Depth int }

// Form is the way that values of one type are stored as JSON. It writes what
// encoding/json reads, but refuses whatever would come back different.
type Form struct {
	root    *shape
	limits  Limits
	lenient bool // the type holds a collection or an array; see CheckDecoded
}

// shape is what a Form knows of one type.
type shape struct {
	*info
	own       bool // its own methods write or read it
	safe      bool // every value of it is storable
	key, elem *shape
	parts     []part
}

// part is a member of a struct's object.
type part struct {
	member
	shape    *shape
	label    string // the quoted name and its colon
	optional bool   // it is left out when it is zero
}

// FormOf returns the form of t, or an [*Unstorable] if the type shows that its
// values cannot be stored. In that error's path, [] stands for any element.
func FormOf(t reflect.Type, limits Limits) (*Form, error) {
	p := planner{form: &Form{limits: limits}, shapes: map[*info]*shape{}}
	if p.form.root = p.plan(infoOf(t), ""); p.fault != nil {
		return nil, p.fault
	}
	return p.form, nil
}

type planner struct {
	form   *Form
	shapes map[*info]*shape
	fault  *Unstorable
}

func (p *planner) refuse(at, format string, args ...any) {
	if p.fault == nil {
		p.fault = &Unstorable{Path: at, Reason: fmt.Sprintf(format, args...)}
	}
}

const orExclude = `, or tag the field json:"-" to leave it out`

func (in *info) readsJSON() bool {
	return reflect.PointerTo(in.typ).Implements(reflect.TypeFor[json.Unmarshaler]())
}

func (in *info) readsText() bool {
	return reflect.PointerTo(in.typ).Implements(reflect.TypeFor[encoding.TextUnmarshaler]())
}

func (p *planner) plan(in *info, at string) *shape {
	if s := p.shapes[in]; s != nil {
		return s // if it is unfinished, it is rightly not safe: it can nest without end
	}
	s := &shape{info: in}
	p.shapes[in] = s
	reads := in.readsJSON() || in.readsText()
	switch {
	case in.isTime:
		return s
	case in.collection != nil:
		p.form.lenient = true
	case in.marshals() && !reads:
		p.refuse(at, "has type %v, which can write itself but not read itself: give it an UnmarshalJSON or UnmarshalText method%s", in.typ, orExclude)
		return s
	case reads && in.kind == reflect.Struct && in.typ.Name() == "": // encoding/json would write it by its methods, but not read it
		p.refuse(at, "is a struct with no type name that embeds methods to read it, which encoding/json does not call: declare it as a type")
		return s
	case in.marshals() || in.typ == reflect.TypeFor[json.Number]():
		s.own = true
		return s
	default:
		s.own = reads
	}
	switch {
	case in.isBytes():
		s.safe = true
	case in.keyed():
		s.key, s.elem = p.planKey(in, at), p.plan(in.elem(), at+"[]")
		s.safe = s.key.safe && s.elem.safe
	case in.indexed():
		p.form.lenient = p.form.lenient || in.kind == reflect.Array
		s.elem = p.plan(in.elem(), at+"[]")
		s.safe = s.elem.safe
	case in.kind == reflect.Pointer:
		s.elem = p.plan(in.elem(), at)
		s.safe = s.elem.safe && !s.elem.refers()
	case in.kind == reflect.Struct:
		p.planStruct(s, at)
	case reflect.Bool <= in.kind && in.kind <= reflect.Uintptr:
		s.safe = true
	case in.kind == reflect.String, in.kind == reflect.Float32, in.kind == reflect.Float64:
	case in.kind == reflect.Interface:
		p.refuse(at, "has the interface type %v, so what it holds could not be read back: use a concrete type%s", in.typ, orExclude)
	default:
		p.refuse(at, "has type %v, which JSON cannot hold: use a type with MarshalJSON and UnmarshalJSON methods%s", in.typ, orExclude)
	}
	s.safe = s.safe && !s.own
	return s
}

func (p *planner) planKey(container *info, at string) *shape {
	in := container.key()
	integer := reflect.Int <= in.kind && in.kind <= reflect.Uintptr
	s := &shape{info: in, own: in.hasText || in.readsText()}
	s.safe = integer && !s.own
	if !integer && in.kind != reflect.String && container.collection == nil && (!in.hasText || !in.readsText()) {
		p.refuse(at, "has keys of type %v, which JSON cannot hold: use strings, integers, or a type with MarshalText and UnmarshalText methods", in.typ)
	}
	return s
}

func (f *field) excluded() bool { return f.Tag.Get("json") == "-" }

func dotted(at, name string) string {
	if at == "" {
		return name
	}
	return at + "." + name
}

func (p *planner) planStruct(s *shape, at string) {
	members := s.members()
	p.findDropped(s.info, members, nil, at)
	safe := true
	for _, m := range members {
		where, behindPointer := at, false
		for i, f := range m.route {
			where = dotted(where, f.Name)
			behindPointer = behindPointer || i < len(m.route)-1 && f.info.kind == reflect.Pointer
		}
		pt := part{member: m, shape: p.plan(m.info(), where), label: string(appendText(nil, m.name)) + ":"}
		// An embedded pointer comes back only if one of its members is written. A
		// nil json.RawMessage comes back nil, and an empty json.Number empty, only if it is not.
		hollow := pt.shape.own && pt.shape.refers() || pt.shape.typ == reflect.TypeFor[json.Number]()
		pt.optional = !behindPointer && (m.omitEmpty || m.omitZero || hollow)
		s.parts = append(s.parts, pt)
		safe = safe && pt.shape.safe
	}
	s.safe = safe
}

// findDropped refuses the fields that encoding/json would pass over in silence.
func (p *planner) findDropped(in *info, members []member, route []*field, at string) {
	for i := range in.fields {
		f := &in.fields[i]
		here, where := append(slices.Clip(route), f), dotted(at, f.Name)
		written := slices.ContainsFunc(members, func(m member) bool {
			return len(m.route) >= len(here) && slices.Equal(m.route[:len(here)], here)
		})
		switch pointer := f.info.kind == reflect.Pointer; {
		case f.excluded() || f.Type.Size() == 0:
		case !f.IsExported() && (f.embedded() == nil || pointer):
			p.refuse(where, "is not exported, so it would be lost: export it, or give %v MarshalJSON and UnmarshalJSON methods%s", in.typ, orExclude)
		case f.inlined() && (written || !pointer):
			p.findDropped(f.embedded(), members, here, where)
		case f.inlined():
			p.refuse(where, "is an embedded pointer with no field of its own in the JSON, so it would be lost: give it a name in a json tag%s", orExclude)
		case !written:
			p.refuse(where, "shares the JSON name %q with another field, so it would be lost: give it its own name in a json tag", f.jsonName())
		}
	}
}
