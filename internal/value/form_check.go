package value

import (
	"reflect"
	"time"
	"unsafe"
)

// CheckChange returns an [*Unstorable] if [Form.Encode] would refuse next, given
// that it accepts prev. It passes over what the two share, so its cost follows
// that of the change. For the same reason it does not add up the size.
func (f *Form) CheckChange(prev, next any) error {
	w := storer{limits: f.limits}
	if fault := w.check(f.addressable(next), f.addressable(prev), f.root); fault != nil {
		return fault.located()
	}
	return nil
}

// AlwaysStorable reports whether CheckChange has nothing to look for.
func (f *Form) AlwaysStorable() bool { return f.root.safe }

// check examines v. old is a storable value of its type, or is invalid.
func (w *storer) check(v, old reflect.Value, s *shape) (fault *refusal) {
	if s.safe || old.IsValid() && sameBits(v, old) {
		return nil
	}
	if w.seen++; !w.fits(0) { // shared parts can make a small value endless to walk
		return w.tooLarge()
	}
	switch {
	case s.own || s.kind == reflect.Pointer && (s.elem.own || s.elem.kind == reflect.Pointer):
		fault = w.write(v, s)
		w.seen, w.out = w.seen+len(w.out), w.out[:0]
	case s.isTime:
		return checkTime(*v.Addr().Interface().(*time.Time))
	case s.kind == reflect.String:
		return w.checkText(v.String())
	case v.CanFloat():
		return checkFloat(v.Float())
	case s.refers() && v.IsNil():
	case s.kind == reflect.Pointer:
		if s.elem.refers() && v.Elem().IsNil() {
			return refusePointerToNil()
		}
		if old.IsValid() {
			old = old.Elem()
		}
		return w.check(v.Elem(), old, s.elem)
	default:
		if w.depth++; w.depth > w.limits.Depth {
			return w.tooDeep()
		}
		fault = w.checkContainer(v, old, s)
		w.depth--
	}
	return fault
}

func (w *storer) checkContainer(v, old reflect.Value, s *shape) *refusal {
	switch {
	case s.collection != nil:
		if trial := *w; old.IsValid() && trial.soundTree(v, old, s) {
			return nil
		}
		fault := w.writeContainer(v, s) // which knows the keys, for the path
		w.seen, w.out = w.seen+len(w.out), w.out[:0]
		return fault
	case s.key != nil:
		return w.checkMap(v, old, s)
	case s.elem != nil:
		return w.checkElements(v, old, s)
	}
	for i := range s.parts {
		p := &s.parts[i]
		pv, ok := p.of(v)
		if !ok || p.shape.safe || p.optional && pv.IsZero() {
			continue
		}
		var was reflect.Value
		if old.IsValid() {
			if was, ok = p.of(old); !ok {
				was = reflect.Value{}
			}
		}
		if fault := w.check(pv, was, p.shape); fault != nil {
			return fault.underMember(&p.member)
		}
	}
	return nil
}

func (w *storer) checkMap(v, old reflect.Value, s *shape) *refusal {
	k, e := reflect.New(s.key.typ).Elem(), reflect.New(s.elem.typ).Elem()
	twin := reflect.New(s.elem.typ).Elem()
	// To look up a value with no parts costs more than to examine it.
	lookUp := old.IsValid() && (!s.elem.flat || s.elem.own || s.key.own)
	for it := v.MapRange(); it.Next(); {
		k.SetIterKey(it)
		e.SetIterValue(it)
		var was reflect.Value
		if lookUp {
			if was = old.MapIndex(k); was.IsValid() {
				twin.Set(was)
				was = twin
			}
		}
		if !s.key.safe && !was.IsValid() {
			if _, fault := w.keyName(k, s.key); fault != nil {
				return fault
			}
		}
		if fault := w.check(e, was, s.elem); fault != nil {
			return fault.under(path{key: k})
		}
	}
	return nil
}

func (w *storer) checkElements(v, old reflect.Value, s *shape) *refusal {
	from, to := 0, v.Len()
	if s.kind == reflect.Slice && old.IsValid() {
		from, to = newElements(v, old, s.elem.typ.Size())
	}
	for i := from; i < to; i++ {
		var was reflect.Value
		if old.IsValid() && i < old.Len() {
			was = old.Index(i)
		}
		if fault := w.check(v.Index(i), was, s.elem); fault != nil {
			return fault.under(path{index: i})
		}
	}
	return nil
}

// newElements returns a range of the slice v outside which old has every element.
func newElements(v, old reflect.Value, size uintptr) (from, to int) {
	n, m := v.Len(), old.Len()
	if n == 0 || m == 0 || size == 0 {
		return 0, n
	}
	if offset := v.Pointer() - old.Pointer(); offset < uintptr(m)*size && offset%size == 0 {
		return min(n, m-int(offset/size)), n // v starts within old
	}
	same := func(i, j, count int) bool {
		return sameMemory(unsafe.Add(v.UnsafePointer(), uintptr(i)*size), unsafe.Add(old.UnsafePointer(), uintptr(j)*size), uintptr(count)*size)
	}
	tail := 0
	for _, stride := range [...]int{256, 1} {
		for from+stride <= min(n, m) && same(from, from, stride) {
			from += stride
		}
	}
	for _, stride := range [...]int{256, 1} {
		for from+tail+stride <= min(n, m) && same(n-tail-stride, m-tail-stride, stride) {
			tail += stride
		}
	}
	return from, n - tail
}

// soundTree walks the nodes of the collection s that v does not share with old,
// whatever their layout, and examines everything of its key or element type.
// False means only that the entries need a proper look.
func (w *storer) soundTree(v, old reflect.Value, s *shape) bool {
	if old.IsValid() && old.Type() != v.Type() {
		old = reflect.Value{}
	}
	if old.IsValid() && sameBits(v, old) {
		return true
	}
	isKey, isElem := s.key != nil && v.Type() == s.key.typ, v.Type() == s.elem.typ
	if isKey && !s.key.safe {
		if _, fault := w.keyName(v, s.key); fault != nil {
			return false
		}
	}
	if isKey || isElem {
		return !isElem || w.check(v, old, s.elem) == nil
	}
	// inside applies one step to v and to old.
	inside := func(step func(reflect.Value) reflect.Value) bool {
		next, was := step(v), old
		if was.IsValid() {
			was = step(was)
		}
		return !next.IsValid() || w.soundTree(next, was, s)
	}
	switch v.Kind() {
	case reflect.Pointer:
		return inside(reflect.Value.Elem)
	case reflect.Interface:
		return inside(func(x reflect.Value) reflect.Value {
			if x.IsNil() {
				return reflect.Value{}
			}
			return detach(x.Elem())
		})
	case reflect.Struct:
		for i := range v.NumField() {
			if !inside(func(x reflect.Value) reflect.Value {
				return reflect.NewAt(x.Field(i).Type(), x.Field(i).Addr().UnsafePointer()).Elem()
			}) {
				return false
			}
		}
	case reflect.Slice, reflect.Array:
		return w.soundChildren(v, old, s)
	case reflect.Map:
		return false
	}
	return true
}

// soundChildren allows for an insertion or a removal, which moves the children
// after it by one place.
func (w *storer) soundChildren(v, old reflect.Value, s *shape) bool {
	m := 0
	if old.IsValid() {
		m = old.Len()
	}
	for i := range v.Len() {
		child := v.Index(i)
		at := func(j int) bool { return 0 <= j && j < m && sameBits(child, old.Index(j)) }
		if at(i) || at(i-1) || at(i+1) {
			continue
		}
		var was reflect.Value
		if m > 0 {
			was = old.Index(min(i, m-1))
		}
		if !w.soundTree(child, was, s) {
			return false
		}
	}
	return true
}
