package vet

import (
	"go/ast"
	"go/types"
	"maps"
	"slices"
)

// A value is what the analysis knows of a Go value: the memory it may share.
// Nil shares nothing, and also stands for the unknown, so that ignorance never
// raises an alarm. Values are not changed once built.
type value struct {
	// Refs are the places that a pointer, slice or map may refer to. For a
	// struct or an array they are the outside values of which it is a copy.
	Refs []ref `json:",omitempty"`
	// Parts are the fields and elements that differ from those of Refs.
	Parts map[string]*value `json:",omitempty"`
	Funcs []function        `json:",omitempty"`
}

// A function is a func value. One of literal, declared and Summary is set.
type function struct {
	literal  *ast.FuncLit
	declared *types.Func
	receiver *value
	Summary  *summary
	Bound    bool // a method value, whose first parameter is already given
}

// These bound the size of a value. What lies beyond them is forgotten.
const (
	maxRefs  = 12
	maxDepth = 8
)

func at(p path) *value { return &value{Refs: []ref{{Object: p}}} }

func (v *value) refs() []ref {
	if v == nil {
		return nil
	}
	return v.Refs
}

func (v *value) funcs() []function {
	if v == nil {
		return nil
	}
	return v.Funcs
}

func (v *value) partNames() []string { return slices.Sorted(maps.Keys(v.Parts)) }

// part returns a field of a struct, or an element of an array. The memory
// behind a slice or a map counts as an array.
func (v *value) part(step string) *value {
	if v == nil {
		return nil
	}
	out, known := v.Parts[step]
	if known && step != anyElement {
		return out
	}
	if out, known = v.Parts[anyElement]; !known || !isElement(step) {
		out = v.original(step)
	}
	if isElement(step) {
		for _, name := range v.partNames() {
			out = join(out, v.Parts[name])
		}
	}
	return out
}

// original returns a part as it is in the outside values that v copies.
func (v *value) original(step string) *value {
	var refs []ref
	for _, r := range v.Refs {
		if r.Object.Origin != local && r.Inside == "" && !r.Object.Route.tooLong() {
			refs = append(refs, ref{Object: r.Object.then(step)})
		}
	}
	if refs == nil {
		return nil
	}
	return &value{Refs: refs}
}

// with returns v with the part at steps replaced. To replace anyElement is to
// replace every element.
func (v *value) with(steps []string, part *value) *value {
	if len(steps) == 0 {
		return part
	}
	out := &value{Refs: v.refs(), Parts: map[string]*value{}}
	if v != nil && steps[0] != anyElement {
		maps.Copy(out.Parts, v.Parts)
	}
	if len(steps) > 1 {
		part = v.part(steps[0]).with(steps[1:], part)
	}
	out.Parts[steps[0]] = part
	return out
}

// arrayOf returns an array of which every element is element.
func arrayOf(element *value) *value {
	return &value{Parts: map[string]*value{anyElement: element}}
}

// withCapacity returns the slice v with another capacity.
func (v *value) withCapacity(c capacity) *value {
	refs := slices.Clone(v.refs())
	for i := range refs {
		refs[i].Capacity = c
	}
	return &value{Refs: refs}
}

// join returns a value that may be either a or b.
func join(a, b *value) *value { return joinAt(a, b, 0) }

func joinAt(a, b *value, depth int) *value {
	switch {
	case a == nil || a == b:
		return b
	case b == nil:
		return a
	case depth > maxDepth:
		return nil
	}
	out := &value{Refs: union(a.Refs, b.Refs), Funcs: union(a.Funcs, b.Funcs)}
	if len(a.Parts)+len(b.Parts) > 0 {
		out.Parts = map[string]*value{}
	}
	for _, parts := range []map[string]*value{a.Parts, b.Parts} {
		for name := range parts {
			if _, done := out.Parts[name]; !done {
				out.Parts[name] = joinAt(a.part(name), b.part(name), depth+1)
			}
		}
	}
	return out
}

func union[T comparable](a, b []T) []T {
	a = slices.Clip(a)
	for _, x := range b {
		if len(a) < maxRefs && !slices.Contains(a, x) {
			a = append(a, x)
		}
	}
	return a
}

// without returns v as it is once the outside value p is known to be nil.
func (v *value) without(p path, depth int) *value {
	if v == nil || depth > maxDepth {
		return v
	}
	out := v
	for name, part := range v.Parts {
		if changed := part.without(p, depth+1); changed != part {
			out = &value{Refs: out.Refs, Parts: maps.Clone(out.Parts)}
			out.Parts[name] = changed
		}
	}
	for _, r := range v.Refs {
		if r.Object == p {
			rest := slices.DeleteFunc(slices.Clone(out.Refs), func(r ref) bool { return r.Object == p })
			out = &value{Refs: rest, Parts: out.Parts}
		} else if field, ok := fieldToward(r.Object, p); ok {
			out = out.with([]string{field}, out.part(field).without(p, depth+1))
		}
	}
	return out
}

// fieldToward returns the field of the struct at from that leads to to.
func fieldToward(from, to path) (string, bool) {
	if len(to.Route) <= len(from.Route) {
		return "", false
	}
	rest := to.Route[len(from.Route):]
	to.Route = to.Route[:len(from.Route)]
	if from != to || rest[:1] != separator {
		return "", false
	}
	step := rest.steps()[0]
	return step, step[0] == '.'
}

// mayShare reports whether a value of type t can refer to mutable memory.
func mayShare(t types.Type) bool {
	if t == nil {
		return false
	}
	_, basic := t.Underlying().(*types.Basic)
	return !basic
}

// underlying is Type.Underlying, which also sees through a type parameter
// such as S ~[]E.
func underlying(t types.Type) types.Type {
	if t == nil {
		return nil
	}
	u := t.Underlying()
	if constraint, ok := u.(*types.Interface); ok {
		for embedded := range constraint.EmbeddedTypes() {
			if terms, ok := embedded.(*types.Union); ok {
				embedded = terms.Term(0).Type()
			}
			if core := underlying(embedded); !types.IsInterface(core) {
				return core
			}
		}
	}
	return u
}

// is reports whether the underlying type of t is a T.
func is[T types.Type](t types.Type) bool {
	_, ok := underlying(t).(T)
	return ok
}
