package value

import (
	"bytes"
	"cmp"
	"reflect"
	"slices"
	"time"
)

// rules say what counts as equal.
type rules int

const (
	byContent rules = iota // see Equal
	byOutcome              // see Diverges
	exactly                // no program could tell them apart, but by the addresses of their data
)

// mismatch is a place where two values differ. One side may be invalid: absent.
type mismatch struct {
	at   *path
	a, b reflect.Value
}

type comparer struct {
	rules rules
	all   bool // go on after the first mismatch
	found []mismatch
	seen  visited[[2]ref]
	depth depth
}

func (c *comparer) done() bool { return !c.all && len(c.found) > 0 }

func (c *comparer) differ(at *path, a, b reflect.Value) {
	c.found = append(c.found, mismatch{at, a, b})
}

func (c *comparer) value(a, b reflect.Value, in *info, at *path) {
	switch {
	case c.done():
	case !a.IsValid() || !b.IsValid():
		c.differ(at, a, b)
	case sameBits(a, b):
	case in.atomic():
		c.whole(a, b, in, at)
	default:
		c.depth.descend(func() { c.parts(a, b, in, at) })
	}
}

// atomic reports whether a reader thinks of the type as one thing, such as a
// big.Int or an address, whatever it is made of.
func (in *info) atomic() bool {
	return in.isBytes() || in.isError || in.marshals() && !in.exported && in.collection == nil
}

// whole compares the parts of a and b, but reports any mismatch as one, here.
func (c *comparer) whole(a, b reflect.Value, in *info, at *path) {
	all, found := c.all, c.found
	c.all, c.found = false, nil
	c.depth.descend(func() { c.parts(a, b, in, at) })
	equal := len(c.found) == 0
	c.all, c.found = all, found
	if !equal {
		c.differ(at, a, b)
	}
}

func (c *comparer) parts(a, b reflect.Value, in *info, at *path) {
	if equal, decided := c.leaves(a, b, in); decided {
		if !equal {
			c.differ(at, a, b)
		}
		return
	}
	// A pair that is met again is part of a cycle, or has been reported.
	if in.refers() && in.reach().mayCycle() && !c.seen.first([2]ref{refOf(a, in), refOf(b, in)}) {
		return
	}
	switch {
	case in.keyed():
		c.keyed(a, b, in, at)
	case in.indexed():
		c.indexed(a, b, in, at)
	case in.kind == reflect.Pointer:
		c.value(a.Elem(), b.Elem(), in.elem(), at)
	case in.kind == reflect.Interface:
		x, t := unbox(a)
		c.value(x, detach(b.Elem()), t, at)
	default:
		for i := 0; i < len(in.fields) && !c.done(); i++ {
			f := &in.fields[i]
			switch x, y := f.of(a), f.of(b); {
			case sameBits(x, y):
			case f.secret:
				c.whole(x, y, f.info, at.toField(f))
			default:
				c.value(x, y, f.info, at.toField(f))
			}
		}
	}
}

// leaves compares a and b, whose bits differ, if that needs no look at their parts.
func (c *comparer) leaves(a, b reflect.Value, in *info) (equal, decided bool) {
	identity := in.kind == reflect.Func || in.kind == reflect.Chan || in.kind == reflect.UnsafePointer
	if identity || in.refers() || in.kind == reflect.Interface {
		if a.IsNil() || b.IsNil() {
			return a.IsNil() == b.IsNil(), true
		}
	}
	if in.isError && c.rules == byOutcome && !inspect(a, in).endless && !inspect(b, in).endless {
		if attempt(func() { equal = a.Interface().(error).Error() == b.Interface().(error).Error() }) {
			return equal, true
		}
	}
	switch {
	case in.typ == reflect.TypeFor[*time.Location]() && c.rules != exactly:
		return a.Interface().(*time.Location).String() == b.Interface().(*time.Location).String(), true
	case identity || in.handle():
		return c.rules == byOutcome, true
	case c.rules == exactly && (in.isTime || in.pinned() || a.CanFloat() || a.CanComplex()):
		return false, true
	case in.isTime:
		x, y := a.Interface().(time.Time), b.Interface().(time.Time)
		_, xOffset := x.Zone()
		_, yOffset := y.Zone()
		return x.Round(0).Equal(y.Round(0)) && xOffset == yOffset, true
	case in.kind == reflect.Interface:
		return false, a.Elem().Type() != b.Elem().Type()
	case in.isBytes():
		return bytes.Equal(a.Bytes(), b.Bytes()), true
	case in.kind == reflect.Map && c.rules == byOutcome && in.key().hasAddresses():
		return a.Len() == b.Len(), true
	case in.kind == reflect.Struct || in.elem() != nil:
		return false, false
	}
	return compareKeys(a, b) == 0, true
}

// hasAddresses reports whether == on the type may compare addresses.
func (in *info) hasAddresses() bool {
	return !in.flat || in.kind == reflect.Chan ||
		slices.ContainsFunc(in.fields, func(f field) bool { return f.info.hasAddresses() })
}

func (c *comparer) indexed(a, b reflect.Value, in *info, at *path) {
	if in.kind == reflect.Slice && a.Len() == b.Len() && sameElementBits(a, b) {
		return
	}
	lenA, elemA := indexer(a, in)
	lenB, elemB := indexer(b, in)
	for i := 0; i < max(lenA, lenB) && !c.done(); i++ {
		var x, y reflect.Value
		if i < lenA {
			x = elemA(i)
		}
		if i < lenB {
			y = elemB(i)
		}
		if i >= min(lenA, lenB) || !sameBits(x, y) {
			c.value(x, y, in.elem(), at.toIndex(i))
		}
	}
}

func indexer(v reflect.Value, in *info) (int, func(int) reflect.Value) {
	if in.collection == nil {
		return v.Len(), v.Index
	}
	var all []reflect.Value
	for _, e := range elements(v, in) {
		all = append(all, e)
	}
	return len(all), func(i int) reflect.Value { return all[i] }
}

type entry struct{ key, elem reflect.Value }

func (c *comparer) keyed(a, b reflect.Value, in *info, at *path) {
	as, bs := unshared(a, b, in), unshared(b, a, in)
	for len(as)+len(bs) > 0 && !c.done() {
		order := compareBools(len(as) == 0, len(bs) == 0)
		if order == 0 {
			order = compareKeys(as[0].key, bs[0].key)
		}
		var key, x, y reflect.Value
		if order <= 0 {
			key, x, as = as[0].key, as[0].elem, as[1:]
		}
		if order >= 0 {
			key, y, bs = bs[0].key, bs[0].elem, bs[1:]
		}
		if order != 0 || !sameBits(x, y) {
			c.value(x, y, in.elem(), at.toKey(key))
		}
	}
}

// unshared returns v's entries in key order. For a map it leaves out those that
// other has too, bit for bit, so that a clone with one change is not sorted.
func unshared(v, other reflect.Value, in *info) []entry {
	var all []entry
	scratch := reflect.New(in.elem().typ).Elem()
	for k, e := range entries(v, in) {
		if in.collection == nil {
			if twin := other.MapIndex(k); twin.IsValid() {
				if scratch.Set(twin); sameBits(e, scratch) {
					continue
				}
			}
		}
		all = append(all, entry{k, e})
	}
	if in.collection == nil {
		slices.SortFunc(all, func(x, y entry) int {
			if order := compareKeys(x.key, y.key); order != 0 {
				return order
			}
			return cmp.Compare(string(show(x.elem)), string(show(y.elem))) // both keys are NaN
		})
	}
	return all
}
