package vet

import "strings"

// An origin says who owns a piece of memory.
type origin int

const (
	local     origin = iota // declared or allocated by the function under analysis
	parameter               // reached from one of its parameters
	published               // reached from a state that a store handed out
	global                  // reached from a package-level variable
	captured                // reached from a variable of an enclosing function
)

// A step is ".Field", "[key]" or one of these.
const (
	deref       = "*"      // through a pointer, slice or map, to the memory behind it
	anyElement  = "[]"     // an element whose key is not known
	lastElement = "[last]" // the element that append added
	member      = "@"      // an element of an immutable collection, which not even a draft copies
)

// maxSteps bounds a route, so that walking a recursive type ends.
const maxSteps = 16

// A route is a sequence of steps, held in a string to be comparable.
type route string

const separator = "\x00"

func (r route) then(step string) route { return r + separator + route(step) }

func (r route) steps() []string { return strings.Split(string(r), separator)[1:] }

func (r route) tooLong() bool { return strings.Count(string(r), separator) > maxSteps }

func isElement(step string) bool { return step[0] == '[' }

// A path names an object: a variable, an allocation, or whatever the value at
// Route from a root referred to when the function was entered.
type path struct {
	Origin origin `json:",omitempty"`
	ID     int    `json:",omitempty"` // a parameter's index, or what tells locals apart
	Name   string `json:",omitempty"`
	Route  route  `json:",omitempty"`
}

func (p path) then(step string) path {
	if isElement(step) {
		step = anyElement
	}
	p.Route = p.Route.then(step)
	return p
}

// String spells the path as Go source would.
func (p path) String() string {
	var b strings.Builder
	b.WriteString(p.Name)
	for _, step := range p.Route.steps() {
		switch {
		case isElement(step), step == member:
			b.WriteString("[…]")
		case step != deref:
			b.WriteString(step)
		}
	}
	return b.String()
}

// A capacity says what an append to a slice would do.
type capacity int

const (
	inherited capacity = iota // whatever the slice came with
	clipped                   // none to spare: append copies
	shortened                 // cut short: append overwrites live elements
)

// A ref is a place: an object, or the part of it at Inside.
type ref struct {
	Object   path
	Inside   route    `json:",omitempty"`
	Capacity capacity `json:",omitempty"`
}

// within returns the places one step inside refs.
func within(refs []ref, step string) []ref {
	out := make([]ref, 0, len(refs))
	for _, r := range refs {
		if !r.Inside.tooLong() {
			out = append(out, ref{Object: r.Object, Inside: r.Inside.then(step)})
		}
	}
	return out
}
