package vet

import (
	"go/types"
	"slices"
)

// library interprets a call of a function that is described rather than
// analysed, and reports whether it was one.
func (f *frame) library(c invocation) ([]*value, bool) {
	if c.fn.Pkg() == nil {
		return nil, false
	}
	name := qualified(c.fn)
	if kind, ok := impureFunctions(name); ok {
		f.impure(c.site, kind, shortName(c.fn))
		return nil, true
	}
	switch pkg := c.fn.Pkg().Path(); {
	case pkg == immutablePath && c.fn.Pkg() != f.pass.Pkg:
		return f.collectionCall(c), true
	case pkg == "slices", pkg == "maps", pkg == "sort", pkg == "strings", receiverPrefix(c.fn) == "Rand.":
		f.callPredicates(c)
	}
	b, ok := behaviours(name)
	if !ok {
		return nil, false
	}
	return []*value{f.behave(c, b)}, true
}

// callPredicates runs the functions passed to slices.IndexFunc and its like.
// Their parameters of the element type receive the elements of the first argument.
func (f *frame) callPredicates(c invocation) {
	params := parameters(c.fn.Signature())
	for i, param := range params {
		sig, ok := param.Type().(*types.Signature)
		if !ok {
			continue
		}
		var args []*value
		for arg := range sig.Params().Variables() {
			if container, ok := underlying(params[0].Type()).(interface{ Elem() types.Type }); ok && container.Elem() == arg.Type() {
				args = append(args, f.heap.elements(nth(c.args, 0)))
			} else {
				args = append(args, nil)
			}
		}
		f.mayCall(c.site, nth(c.args, i), args, false)
	}
}

func (f *frame) behave(c invocation, b behaviour) *value {
	first := nth(c.args, 0)
	e := f.occurrence(c.site, writes, shortName(c.fn))
	e.operand = c.syntax(0)
	elements := f.heap.elements(first)
	switch b {
	case mutates:
		f.touch(first.refs(), e)
		if pointer, ok := f.info.TypeOf(e.operand).(*types.Pointer); ok && is[*types.Slice](pointer.Elem()) {
			f.touch(f.heap.load(first.refs()).refs(), e) // as in heap.Push(&s.Queue, x)
		}
		return nil
	case mutatesSecond:
		e.operand = nil
		f.touch(nth(c.args, 1).refs(), e)
		return nil
	case computesInto:
		f.touch(first.refs(), e)
		return first
	case merges:
		f.touch(first.refs(), e)
		f.addElements(first, f.heap.elements(nth(c.args, 1)))
		return nil
	case clips:
		return first.withCapacity(clipped)
	case views:
		return first
	case picks:
		return elements
	case grows:
		if slices.ContainsFunc(first.refs(), func(r ref) bool { return r.Capacity != clipped }) {
			return first
		}
	case rearranges:
		e.wrapIn = "Clone"
		f.touch(first.refs(), e)
	case extends:
		e.Fault, e.wrapIn = appends, "Clip"
		f.touch(first.refs(), e)
		elements = join(elements, f.heap.elements(nth(c.args, len(c.args)-1)))
	case concatenates:
		elements = f.heap.elements(elements)
	}
	return f.allocate(c.site.End(), "result", arrayOf(elements))
}

// collectionCall interprets a function of package immutable. A collection
// cannot be changed, but an element that holds a map or a slice still can.
func (f *frame) collectionCall(c invocation) []*value {
	sig := c.fn.Signature()
	if sig.Recv() == nil {
		return nil
	}
	elements := nth(c.args, 0).part(member)
	results := make([]*value, sig.Results().Len())
	for i := range results {
		t := sig.Results().At(i).Type()
		if _, isElement := t.(*types.TypeParam); isElement {
			results[i] = elements
		} else if c.fn.Name() != "Keys" && (is[*types.Signature](t) || is[*types.Slice](t)) {
			results[i] = f.allocate(c.site.End(), "result", arrayOf(elements))
		}
	}
	return results
}
