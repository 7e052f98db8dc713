package value

import "reflect"

// Edit calls change with a deep copy of s, and returns the result. Every map,
// slice and pointer that change left alone is s's own again, even if it was
// moved. If the content is what it was, or change fails, Edit returns s itself
// and false. s is only read. The cost is linear in the size of s.
//
// Two references to one thing get a copy each, so that a write shows only where
// it was made, just as it would after s was stored and loaded. Only in a value
// with a cycle do they stay one.
//
// Not copied, and so not to be written through: handles, errors, funcs, channels,
// map keys, and collections with their elements.
func Edit[S any](s S, change func(*S) error) (next S, changed bool, err error) {
	original := reflect.ValueOf(&s).Elem()
	in := infoOf(original.Type())
	draft := new(S)
	v := reflect.ValueOf(draft).Elem()

	var d drafter
	for _, asGraph := range []bool{false, true} {
		d = drafter{asGraph: asGraph, copies: map[ref]*copied{}, made: map[ref]*copied{}}
		*draft = s
		if d.copyParts(v, in); !d.tangled {
			break
		}
	}
	if err := change(draft); err != nil {
		return s, false, err
	}
	d.markWritten()
	d.share(v, in)

	c := comparer{rules: exactly}
	if c.value(original, v, in, nil); len(c.found) == 0 {
		return s, false, nil
	}
	return *draft, true, nil
}

// copied is a pointer, slice or map of the draft, and the one it was made from.
type copied struct {
	info           *info
	original, copy reflect.Value
	filling        bool      // its parts are being copied
	written        bool      // it, or something it leads to, was changed
	holders        []*copied // the copies that still refer to it where they first did
}

// maxRecopies bounds the work on a value whose parts are shared so heavily that
// as a tree it would be exponentially larger.
const maxRecopies = 1 << 16

type drafter struct {
	asGraph  bool            // make one copy of what is referred to twice
	tangled  bool            // the value cannot be copied as a tree
	recopies int             // counted only for types that can nest without limit
	copies   map[ref]*copied // by the copy
	made     map[ref]*copied // by the original
	shared   visited[ref]
	depth    depth
}

// drafted reports whether a draft has its own copy of anything in the type.
func (in *info) drafted() bool { return !in.flat && in.collection == nil && !in.pinned() }

// empty reports whether the pointer, slice or map v leads to nothing writable.
func empty(v reflect.Value, in *info) bool {
	return v.IsNil() || in.kind == reflect.Slice && v.Len() == 0 || in.kind != reflect.Map && in.elem().typ.Size() == 0
}

// copyParts replaces each reference in v with one to a copy, and reports whether
// there was any.
func (d *drafter) copyParts(v reflect.Value, in *info) (replaced bool) {
	switch {
	case !in.drafted() || d.tangled:
		return false
	case !in.refers():
		d.depth.descend(func() { replaced = rewrite(v, in, d.copyParts) })
		return replaced
	case empty(v, in):
		if in.kind != reflect.Slice || v.Cap() == v.Len() {
			return false
		}
		v.SetCap(v.Len()) // or an append would write to the original's array
		return true
	}

	c := &copied{info: in, original: detach(v), filling: true}
	if d.asGraph || in.reach().mayCycle() {
		r := refOf(v, in)
		if earlier := d.made[r]; earlier != nil {
			if d.asGraph {
				v.Set(earlier.copy)
				return true
			}
			d.recopies++
			d.tangled = earlier.filling || d.recopies > maxRecopies
		}
		d.made[r] = c
	}
	v.Set(shallowCopy(v, in))
	c.copy = detach(v)
	d.copies[refOf(v, in)] = c
	d.depth.descend(func() { rewrite(v, in, d.copyParts) })
	c.filling = false
	return true
}

// shallowCopy returns a new pointer, slice or map with the contents of v.
func shallowCopy(v reflect.Value, in *info) reflect.Value {
	switch in.kind {
	case reflect.Pointer:
		return detach(v.Elem()).Addr().Convert(in.typ)
	case reflect.Slice:
		c := reflect.MakeSlice(in.typ, v.Len(), v.Len())
		reflect.Copy(c, v)
		return c
	}
	c := reflect.MakeMapWithSize(in.typ, v.Len())
	copyMap(c, v)
	return c
}

func copyMap(dst, src reflect.Value) {
	k, e := reflect.New(src.Type().Key()).Elem(), reflect.New(src.Type().Elem()).Elem()
	for it := src.MapRange(); it.Next(); {
		k.SetIterKey(it)
		e.SetIterValue(it)
		dst.SetMapIndex(k, e)
	}
}

// rewrite lets f change each direct part of v in place, and reports whether it
// did. Nothing is written unless f says so: v may be memory that others read.
func rewrite(v reflect.Value, in *info, f func(reflect.Value, *info) bool) (wrote bool) {
	if e := in.elem(); e != nil && !e.drafted() {
		return false
	}
	switch in.kind {
	case reflect.Pointer:
		return f(v.Elem(), in.elem())
	case reflect.Interface:
		if v.IsNil() || infoOf(v.Elem().Type()).isError {
			return false
		}
		held, t := unbox(v)
		if wrote = f(held, t); wrote {
			v.Set(held)
		}
	case reflect.Slice, reflect.Array:
		for i := range v.Len() {
			wrote = f(v.Index(i), in.elem()) || wrote
		}
	case reflect.Map:
		var all []entry
		findable := true
		for k, e := range entries(v, in) {
			if f(e, in.elem()) {
				wrote = true
				findable = findable && !isNaN(k)
			}
			all = append(all, entry{k, e})
		}
		if !findable {
			v.Clear() // the only way to replace what is under NaN
		}
		for i := 0; wrote && i < len(all); i++ {
			if k := all[i].key; !findable || !isNaN(k) {
				v.SetMapIndex(k, all[i].elem)
			}
		}
	default:
		for i := range in.fields {
			if fl := &in.fields[i]; fl.info.drafted() {
				wrote = f(fl.of(v), fl.info) || wrote
			}
		}
	}
	return wrote
}

// markWritten finds the copies that were changed, then all that lead to them.
// Working upwards like this is right for cycles too.
func (d *drafter) markWritten() {
	var queue []*copied
	for _, c := range d.copies {
		s := shallow{sameRef: func(original, now reflect.Value, in *info) bool {
			part := d.copies[refOf(now, in)]
			if part == nil || refOf(part.original, in) != refOf(original, in) {
				return in.kind == reflect.Slice && original.Len()+now.Len() == 0
			}
			part.holders = append(part.holders, c)
			return true
		}}
		if _, same := s.contents(c.original, c.copy, c.info, nil); !same {
			c.written, queue = true, append(queue, c)
		}
	}
	for i := 0; i < len(queue); i++ {
		for _, holder := range queue[i].holders {
			if !holder.written {
				holder.written, queue = true, append(queue, holder)
			}
		}
	}
}

// share puts the originals back in place of the unwritten copies in v, and
// reports whether v itself was set.
func (d *drafter) share(v reflect.Value, in *info) (replaced bool) {
	if !in.drafted() {
		return false
	}
	if in.refers() {
		if empty(v, in) {
			return false
		}
		r := refOf(v, in)
		if c := d.copies[r]; c != nil && !c.written {
			v.Set(c.original)
			return true
		}
		if !d.shared.first(r) {
			return false
		}
	}
	d.depth.descend(func() { replaced = rewrite(v, in, d.share) })
	return replaced && !in.refers()
}
