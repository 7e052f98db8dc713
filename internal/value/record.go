package value

import "reflect"

// spareWatched is how many elements past a slice's length are recorded. An append
// writes the first of them, and the whole capacity may be far larger than the
// value.
const spareWatched = 8

// Recording remembers the contents of all the memory that a value refers to.
type Recording struct {
	regions []region
}

// region is what one pointer, slice or map leads to, with a copy of it.
type region struct {
	at        *path
	info      *info
	live, was reflect.Value
	spare     bool // the capacity past a slice's length
}

// Record notes the contents of every pointer, slice and map that v leads to,
// inside collections too, but not behind handles or errors. It only reads v. Time
// and memory are linear in the size of v.
func Record(v any) *Recording {
	var r recorder
	if v != nil {
		rv, in := root(v)
		r.visit(rv, in, nil)
	}
	return &Recording{r.regions}
}

// Empty reports whether the value refers to no memory that could be written.
func (r *Recording) Empty() bool { return len(r.regions) == 0 }

// Written returns the path of a part that is no longer as it was recorded.
func (r *Recording) Written() (path string, written bool) {
	for _, g := range r.regions {
		if g.spare {
			continue
		}
		if at, same := g.intact(); !same {
			return at.String(), true
		}
	}
	return "", false
}

// Appended returns the path of a slice whose spare capacity was written.
func (r *Recording) Appended() (path string, appended bool) {
	for _, g := range r.regions {
		if !g.spare {
			continue
		}
		if _, same := g.intact(); !same {
			return g.at.String(), true
		}
	}
	return "", false
}

// Restore undoes what Written and Appended report. It writes only to the fields,
// elements and maps that were written already, so it adds no data race.
func (r *Recording) Restore() {
	for _, g := range r.regions {
		if _, same := g.intact(); same {
			continue
		}
		switch g.info.kind {
		case reflect.Pointer:
			restore(g.live.Elem(), g.was.Elem(), g.info.elem())
		case reflect.Slice:
			restoreElements(g.live, g.was, g.info)
		default:
			g.live.Clear()
			copyMap(g.live, g.was)
		}
	}
}

func (g *region) intact() (*path, bool) { return shallow{}.contents(g.was, g.live, g.info, g.at) }

func restore(live, was reflect.Value, in *info) {
	switch {
	case sameBits(live, was):
	case in.kind == reflect.Array:
		restoreElements(live, was, in)
	case len(in.fields) > 0:
		for i := range in.fields {
			f := &in.fields[i]
			restore(f.of(live), f.of(was), f.info)
		}
	default:
		live.Set(was)
	}
}

func restoreElements(live, was reflect.Value, in *info) {
	for i := range live.Len() {
		restore(live.Index(i), was.Index(i), in.elem())
	}
}

type recorder struct {
	regions []region
	seen    visited[ref]
	depth   depth
}

// mutable reports whether a value of the type can lead to writable memory.
func (in *info) mutable() bool {
	if in.collection != nil {
		return !in.elem().flat
	}
	return in.drafted()
}

func (r *recorder) visit(v reflect.Value, in *info, at *path) {
	if !in.mutable() {
		return
	}
	if in.refers() {
		// Before the check for a repeat: slices of the same elements may differ in capacity.
		if in.kind == reflect.Slice && v.Cap() > v.Len() {
			spare := v.Slice(v.Len(), min(v.Cap(), v.Len()+spareWatched))
			r.regions = append(r.regions, region{at: at, info: in, live: spare, was: shallowCopy(spare, in), spare: true})
		}
		if v.IsNil() || !r.seen.first(refOf(v, in)) {
			return
		}
		r.regions = append(r.regions, region{at: at, info: in, live: detach(v), was: shallowCopy(v, in)})
	}
	if e := in.elem(); e == nil || e.mutable() {
		r.depth.descend(func() { r.parts(v, in, at) })
	}
}

func (r *recorder) parts(v reflect.Value, in *info, at *path) {
	switch {
	case in.keyed():
		for k, e := range entries(v, in) {
			r.visit(e, in.elem(), at.toKey(k))
		}
	case in.indexed():
		for i, e := range elements(v, in) {
			r.visit(e, in.elem(), at.toIndex(i))
		}
	case in.kind == reflect.Pointer:
		r.visit(v.Elem(), in.elem(), at)
	case in.kind == reflect.Interface:
		if !v.IsNil() {
			if held, t := unbox(v); !t.isError {
				r.visit(held, t, at)
			}
		}
	default:
		for i := range in.fields {
			if f := &in.fields[i]; f.info.mutable() {
				r.visit(f.of(v), f.info, at.toField(f))
			}
		}
	}
}
