package value

import (
	"reflect"
	"slices"
	"strconv"
	"strings"
)

// path is the last step of the way from a value to one of its parts. The nil
// path is the value itself. Steps become text only when something is reported.
type path struct {
	parent *path
	field  *field        // a struct's field, or else
	key    reflect.Value // a map's key, or else
	index  int
}

func (p *path) toField(f *field) *path      { return &path{parent: p, field: f} }
func (p *path) toKey(k reflect.Value) *path { return &path{parent: p, key: k} }
func (p *path) toIndex(i int) *path         { return &path{parent: p, index: i} }

// steps lists the way from the root. It ends at the first secret field, since
// the keys below one are secret too.
func (p *path) steps() []*path {
	var steps []*path
	for ; p != nil; p = p.parent {
		if p.field != nil && p.field.secret {
			steps = steps[:0]
		}
		steps = append(steps, p)
	}
	slices.Reverse(steps)
	return steps
}

// String writes the path as Go would: Items[2].Title or ByID["k"].
func (p *path) String() string {
	var b strings.Builder
	for _, s := range p.steps() {
		switch {
		case s.field != nil:
			if b.Len() > 0 {
				b.WriteByte('.')
			}
			b.WriteString(s.field.Name)
		case !s.key.IsValid():
			b.WriteString("[" + strconv.Itoa(s.index) + "]")
		case s.key.Kind() == reflect.String:
			b.WriteString("[" + strconv.Quote(s.key.String()) + "]")
		default:
			b.WriteString("[" + string(encode(s.key, infoOf(s.key.Type()))) + "]")
		}
	}
	return b.String()
}

// jsonKeys returns the object keys and array indexes that lead to the same place
// in the value's JSON.
func (p *path) jsonKeys() []string {
	var keys []string
	for _, s := range p.steps() {
		switch {
		case s.field != nil:
			if !s.field.inlined() {
				keys = append(keys, s.field.jsonName())
			}
		case s.key.IsValid():
			keys = append(keys, new(encoder).keyName(s.key, infoOf(s.key.Type())))
		default:
			keys = append(keys, strconv.Itoa(s.index))
		}
	}
	return keys
}
