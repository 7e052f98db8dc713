package vet

import "maps"

// A heap holds the contents of every object at one point of a function. It is
// nil at a point that cannot be reached.
type heap map[path]*value

func (h heap) fork() heap { return maps.Clone(h) }

func (h heap) contents(object path) *value {
	if v, ok := h[object]; ok || object.Origin == local {
		return v
	}
	return at(object.then(deref))
}

// load returns what may be stored at any of refs.
func (h heap) load(refs []ref) *value {
	var out *value
	for _, r := range refs {
		v := h.contents(r.Object)
		for _, step := range r.Inside.steps() {
			v = v.part(step)
		}
		out = join(out, v)
	}
	return out
}

// elements returns what the slice or map v may hold.
func (h heap) elements(v *value) *value { return h.load(v.refs()).part(anyElement) }

// store replaces what is at each of refs. Only one of them is really written,
// but keeping the old contents would raise an alarm after a clone.
func (h heap) store(refs []ref, v *value) {
	if h == nil {
		return
	}
	for _, r := range refs {
		h[r.Object] = h.contents(r.Object).with(r.Inside.steps(), v)
	}
}

// forget records that the outside value p is nil, and so shares nothing.
func (h heap) forget(p path) {
	for object, v := range h {
		h[object] = v.without(p, 0)
	}
}

// merge returns the heap where two branches meet. It may reuse either.
func merge(a, b heap) heap {
	if a == nil {
		return b
	}
	if b == nil {
		return a
	}
	for object, v := range a {
		if _, both := b[object]; !both {
			a[object] = join(v, b.contents(object))
		}
	}
	for object, v := range b {
		a[object] = join(a.contents(object), v)
	}
	return a
}
