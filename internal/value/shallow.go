package value

import "reflect"

// shallow compares a piece of memory with a copy of it, to learn whether it was
// written. It follows no reference.
type shallow struct {
	// sameRef says whether two pointers, slices or maps count as the same. They
	// are not nil. If it is not set, they must be identical.
	sameRef func(was, is reflect.Value, in *info) bool
}

// contents compares what two pointers, slices or maps lead to, and returns where
// they differ.
func (s shallow) contents(was, is reflect.Value, in *info, at *path) (*path, bool) {
	switch in.kind {
	case reflect.Pointer:
		return s.value(was.Elem(), is.Elem(), in.elem(), at)
	case reflect.Slice:
		if sameElementBits(was, is) {
			return nil, true
		}
		return s.elements(was, is, in, at)
	}
	k, x, y := reflect.New(in.key().typ).Elem(), reflect.New(in.elem().typ).Elem(), reflect.New(in.elem().typ).Elem()
	for it := was.MapRange(); it.Next(); {
		k.SetIterKey(it)
		twin := is.MapIndex(k)
		if !twin.IsValid() {
			if s.sameRef == nil && isNaN(k) {
				continue // what is under NaN cannot be looked up
			}
			return at.toKey(k), false
		}
		x.SetIterValue(it)
		y.Set(twin)
		if sameBits(x, y) {
			continue
		}
		if where, same := s.value(x, y, in.elem(), at.toKey(k)); !same {
			return where, false
		}
	}
	if was.Len() == is.Len() {
		return nil, true
	}
	for k := range entries(is, in) {
		if !was.MapIndex(k).IsValid() {
			return at.toKey(k), false
		}
	}
	return at, false
}

func (s shallow) elements(was, is reflect.Value, in *info, at *path) (*path, bool) {
	for i := range was.Len() {
		if where, same := s.value(was.Index(i), is.Index(i), in.elem(), at.toIndex(i)); !same {
			return where, false
		}
	}
	return nil, true
}

func (s shallow) value(was, is reflect.Value, in *info, at *path) (*path, bool) {
	switch {
	case sameBits(was, is):
		return nil, true
	case in.isTime || in.collection != nil || in.pinned():
	case in.kind == reflect.String:
		return at, was.String() == is.String()
	case in.kind == reflect.Array:
		return s.elements(was, is, in, at)
	case in.kind == reflect.Struct:
		for i := range in.fields {
			f := &in.fields[i]
			if x, y := f.of(was), f.of(is); !sameBits(x, y) {
				if where, same := s.value(x, y, f.info, at.toField(f)); !same {
					return where, false
				}
			}
		}
		return nil, true
	case in.kind == reflect.Interface:
		if !was.IsNil() && !is.IsNil() && was.Elem().Type() == is.Elem().Type() {
			x, t := unbox(was)
			return s.value(x, detach(is.Elem()), t, at)
		}
	case in.refers() && !was.IsNil() && !is.IsNil() && s.sameRef != nil:
		return at, s.sameRef(was, is, in)
	}
	return at, false
}
