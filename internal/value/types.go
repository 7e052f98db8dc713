package value

import (
	"encoding"
	"encoding/json"
	"iter"
	"reflect"
	"slices"
	"strings"
	"sync"
	"time"
)

// Collection lets this package see a persistent collection as its entries rather
// than as the tree that stores them. A collection is a struct whose first field
// is blank and of an empty type that implements Collection. That keeps these
// methods out of its API, and away from structs that embed it.
type Collection interface {
	// Types returns the key and element types. The key type is nil for a
	// sequence, whose JSON is an array; otherwise the JSON is an object.
	Types() (key, elem reflect.Type)
	// Entries yields the keys and elements of the collection that c points to,
	// in key order, as addressable copies. A sequence yields the zero Value for
	// each key.
	Entries(c any) iter.Seq2[reflect.Value, reflect.Value]
}

// CollectionOf returns the view of t's entries, or nil if t is not a collection.
func CollectionOf(t reflect.Type) Collection { return infoOf(t).collection }

// info is what is known of a type. It is computed once and never changes.
type info struct {
	typ        reflect.Type
	kind       reflect.Kind
	fields     []field
	collection Collection

	flat     bool // holds no reference that a walk would follow
	texts    bool // holds a string, by value
	locks    bool // holds a lock or an atomic, by value
	isTime   bool
	isError  bool
	hasJSON  bool // it, or a pointer to it, has MarshalJSON
	hasText  bool // likewise MarshalText
	exported bool // is a struct with an exported field

	// These are lazy because types may refer to themselves.
	key, elem func() *info // they return nil where there is none
	handle    func() bool
	reach     func() reach
	members   func() []member
}

// field is a declared field of a struct.
type field struct {
	reflect.StructField
	info   *info
	secret bool
}

// reach says what can be found in a value of a type, at any depth.
type reach struct {
	tagged    bool // a secret field
	open      bool // an interface, and so anything
	recursive bool // a type that contains itself
}

func (r reach) maySecret() bool { return r.tagged || r.open }
func (r reach) mayCycle() bool  { return r.recursive || r.open }

var infos sync.Map // reflect.Type to *info

func infoOf(t reflect.Type) *info {
	if t == nil {
		return nil
	}
	known, ok := infos.Load(t)
	if !ok {
		known, _ = infos.LoadOrStore(t, newInfo(t))
	}
	return known.(*info)
}

func newInfo(t reflect.Type) *info {
	ptr := reflect.PointerTo(t)
	in := &info{
		typ:     t,
		kind:    t.Kind(),
		flat:    true,
		texts:   t.Kind() == reflect.String,
		isTime:  t == reflect.TypeFor[time.Time](),
		isError: t.Kind() != reflect.Interface && t.Implements(reflect.TypeFor[error]()),
		hasJSON: ptr.Implements(reflect.TypeFor[json.Marshaler]()),
		hasText: ptr.Implements(reflect.TypeFor[encoding.TextMarshaler]()),
	}
	var key, elem reflect.Type
	switch in.kind {
	case reflect.Interface:
		in.flat = false
	case reflect.Pointer, reflect.Slice:
		in.flat, elem = false, t.Elem()
	case reflect.Map:
		in.flat, key, elem = false, t.Key(), t.Elem()
	case reflect.Array:
		elem = t.Elem()
		if t.Len() > 0 {
			in.flat, in.locks, in.texts = infoOf(elem).flat, infoOf(elem).locks, infoOf(elem).texts
		}
	case reflect.Struct:
		if in.collection = collectionView(t); in.collection != nil {
			in.flat = false
			key, elem = in.collection.Types()
		} else if !in.isTime {
			in.readFields()
		}
	}
	in.key = sync.OnceValue(func() *info { return infoOf(key) })
	in.elem = sync.OnceValue(func() *info { return infoOf(elem) })
	in.handle = sync.OnceValue(in.isHandle)
	in.reach = sync.OnceValue(in.findReach)
	in.members = sync.OnceValue(in.findMembers)
	return in
}

func collectionView(t reflect.Type) Collection {
	if t.NumField() == 0 {
		return nil
	}
	first := t.Field(0)
	if first.Name != "_" || first.Type.Size() != 0 {
		return nil
	}
	view, _ := reflect.Zero(first.Type).Interface().(Collection)
	return view
}

func (in *info) readFields() {
	in.locks = in.typ.PkgPath() == "sync" || in.typ.PkgPath() == "sync/atomic"
	for i := range in.typ.NumField() {
		sf := in.typ.Field(i)
		if sf.Name == "_" || isProtobufCache(in.typ, sf) {
			continue
		}
		f := field{StructField: sf, info: infoOf(sf.Type), secret: hasOption(sf.Tag.Get("mvu"), "secret")}
		in.fields = append(in.fields, f)
		in.flat = in.flat && f.info.flat
		in.locks = in.locks || f.info.locks
		in.texts = in.texts || f.info.texts
		in.exported = in.exported || sf.IsExported()
	}
}

// isProtobufCache reports whether f is bookkeeping of a generated protobuf
// message, which the protobuf runtime writes even when it only reads a message.
func isProtobufCache(message reflect.Type, f reflect.StructField) bool {
	first := message.Field(0)
	return first.Name == "state" && first.Type.Name() == "MessageState" && (f.Name == "state" || f.Name == "sizeCache")
}

func hasOption(list, option string) bool {
	return slices.ContainsFunc(strings.Split(list, ","), func(s string) bool { return strings.TrimSpace(s) == option })
}

// isHandle reports whether the type is a reference that stands for something
// live or unique. To read behind one could race, and to copy it would break it.
func (in *info) isHandle() bool {
	if in.kind == reflect.Struct {
		return in.typ.PkgPath() == "unique" || in.typ.PkgPath() == "reflect"
	}
	if in.kind != reflect.Pointer {
		return false
	}
	target := in.elem()
	switch pkg := target.typ.PkgPath(); pkg {
	case "time":
		return target.kind == reflect.Struct && !target.isTime && target.typ.Name() != "ParseError"
	case "os":
		return target.kind == reflect.Struct && !in.isError
	case "reflect", "runtime", "context":
		return true
	default:
		return target.locks || strings.HasPrefix(pkg, "internal/")
	}
}

// pinned reports whether values of the type are recognised by identity, so that
// a copy would not do in their place.
func (in *info) pinned() bool {
	return in.handle() || in.isError && in.kind == reflect.Pointer
}

func (in *info) findReach() reach {
	var r reach
	inside := map[*info]bool{} // true while the type is being visited
	var visit func(*info)
	visit = func(t *info) {
		if t == nil {
			return
		}
		if active, seen := inside[t]; seen {
			r.recursive = r.recursive || active
			return
		}
		inside[t] = true
		r.open = r.open || t.kind == reflect.Interface
		for _, f := range t.fields {
			r.tagged = r.tagged || f.secret
			visit(f.info)
		}
		visit(t.key())
		visit(t.elem())
		inside[t] = false
	}
	visit(in)
	return r
}

func (in *info) marshals() bool { return in.hasJSON || in.hasText }

// isBytes reports whether encoding/json writes the type as base64.
func (in *info) isBytes() bool {
	return in.kind == reflect.Slice && in.elem().kind == reflect.Uint8 && !in.elem().marshals()
}
