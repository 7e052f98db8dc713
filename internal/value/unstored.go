package value

import (
	"reflect"
	"slices"
	"time"
)

// Two things in a value are never stored: fields tagged json:"-", and the
// monotonic readings of times. The functions here give a value as it would be
// without them. They leave collections, and types that marshal themselves, as
// they are. The value must not contain itself.

// Unstored knows which of those things a type can hold.
type Unstored struct {
	Excluded, Times bool
	excluded, times map[*info]bool // the types that lead to one
}

// UnstoredOf examines t.
func UnstoredOf(t reflect.Type) *Unstored {
	in := infoOf(t)
	u := &Unstored{
		excluded: leadingTo(in, func(in *info) bool {
			return slices.ContainsFunc(in.fields, func(f field) bool { return f.excluded() && f.Type.Size() > 0 }) && !in.marshals()
		}),
		times: leadingTo(in, func(in *info) bool { return in.isTime }),
	}
	u.Excluded, u.Times = u.excluded[in], u.times[in]
	return u
}

// leadingTo returns the types within root that are, or hold, a wanted one.
func leadingTo(root *info, wanted func(*info) bool) map[*info]bool {
	holders := map[*info][]*info{}
	var found []*info
	var visit func(in, holder *info)
	visit = func(in, holder *info) {
		_, seen := holders[in]
		if holders[in] = append(holders[in], holder); seen {
			return
		}
		if wanted(in) {
			found = append(found, in)
		}
		if in.marshals() || in.handle() {
			return
		}
		for _, f := range in.fields {
			if !f.excluded() {
				visit(f.info, in)
			}
		}
		if in.elem() != nil {
			visit(in.elem(), in)
		}
	}
	visit(root, nil)
	leads := map[*info]bool{}
	for i := 0; i < len(found); i++ {
		if in := found[i]; in != nil && !leads[in] {
			leads[in], found = true, append(found, holders[in]...)
		}
	}
	return leads
}

// WallClock returns v without the monotonic readings of its times.
func (u *Unstored) WallClock(v any) (_ any, changed bool) {
	return rebuild(v, nil, u.times)
}

// WithExcluded returns v with its excluded fields as they are in from. Those in
// the elements of a slice or a map become zero, as do all if from is nil.
func (u *Unstored) WithExcluded(v, from any) (_ any, changed bool) {
	return rebuild(v, from, u.excluded)
}

func rebuild(v, from any, leads map[*info]bool) (any, bool) {
	if len(leads) == 0 || v == nil {
		return v, false
	}
	c, in := root(v)
	model, _ := root(from)
	if r := (rebuilder{leads, leads[infoOf(reflect.TypeFor[time.Time]())]}); !r.value(c, model, in) {
		return v, false
	}
	return c.Interface(), true
}

// rebuilder changes a copy, and copies whatever it changes beyond a reference.
type rebuilder struct {
	leads map[*info]bool
	times bool // it is after times, and not excluded fields
}

func (r rebuilder) value(v, model reflect.Value, in *info) (changed bool) {
	if !r.leads[in] || in.refers() && v.IsNil() {
		return false
	}
	switch in.kind {
	case reflect.Pointer:
		if model.IsValid() {
			model = model.Elem()
		}
		target := detach(v.Elem())
		if changed = r.value(target, model, in.elem()); changed {
			v.Set(target.Addr())
		}
	case reflect.Slice, reflect.Array:
		e := reflect.New(in.elem().typ).Elem()
		for i := range v.Len() {
			var like reflect.Value
			if in.kind == reflect.Array && model.IsValid() {
				like = model.Index(i)
			}
			if e.Set(v.Index(i)); !r.value(e, like, in.elem()) {
				continue
			}
			if !changed && in.kind == reflect.Slice {
				v.Set(reflect.AppendSlice(reflect.MakeSlice(in.typ, 0, v.Len()), v))
			}
			v.Index(i).Set(e)
			changed = true
		}
	case reflect.Map:
		c := reflect.MakeMapWithSize(in.typ, v.Len())
		for k, e := range entries(v, in) {
			changed = r.value(e, reflect.Value{}, in.elem()) || changed
			c.SetMapIndex(k, e)
		}
		if changed {
			v.Set(c)
		}
	default:
		return r.structure(v, model, in)
	}
	return changed
}

func (r rebuilder) structure(v, model reflect.Value, in *info) (changed bool) {
	if in.isTime {
		t := v.Addr().Interface().(*time.Time)
		was := *t
		*t = t.Round(0)
		return *t != was // Equal would overlook the monotonic reading
	}
	for i := range in.fields {
		f := &in.fields[i]
		var like reflect.Value
		if model.IsValid() {
			like = f.of(model)
		}
		switch fv := f.of(v); {
		case !f.excluded():
			changed = r.value(fv, like, f.info) || changed
		case r.times:
		case !like.IsValid():
			changed = changed || !fv.IsZero()
			fv.SetZero()
		case !sameBits(fv, like):
			fv.Set(like)
			changed = true
		}
	}
	return changed
}

// Clipped returns v with no spare capacity in the slices that its structs hold,
// so that appending to one does not write to memory that v shares.
func Clipped(v any) any {
	if v == nil {
		return nil
	}
	c, in := root(v)
	clip(c, in)
	return c.Interface()
}

func clip(v reflect.Value, in *info) {
	if in.kind == reflect.Slice {
		v.SetCap(v.Len())
	}
	for i := range in.fields {
		clip(in.fields[i].of(v), in.fields[i].info)
	}
}
