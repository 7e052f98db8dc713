package devtools

import (
	"encoding/json"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/pawl/pawl/internal/value"
)

// maxLiteralDepth is where a value is taken to be a cycle.
const maxLiteralDepth = 24

// valueOf returns an addressable copy of v as a t, whose fields can all be read.
func valueOf(v any, t reflect.Type) reflect.Value {
	copied := reflect.New(t).Elem()
	if v != nil {
		copied.Set(reflect.ValueOf(v))
	}
	return copied
}

func detached(v reflect.Value) reflect.Value { return valueOf(v.Interface(), v.Type()) }

func fieldOf(v reflect.Value, i int) reflect.Value {
	return reflect.NewAt(v.Field(i).Type(), v.Field(i).Addr().UnsafePointer()).Elem()
}

func isSecret(f reflect.StructField) bool {
	return slices.Contains(strings.Split(f.Tag.Get("mvu"), ","), "secret")
}

// literal writes v as a Go expression, and reports whether that gives v exactly.
// With typed, the expression has v's type even where none is expected. It is
// empty if the type cannot be named.
func (s *source) literal(v reflect.Value, typed bool) (text string, exact bool) {
	w := literalWriter{source: s, exact: true}
	text = w.write(v, typed, 0)
	return text, w.exact && text != ""
}

type literalWriter struct {
	*source
	exact bool
	above []uintptr // the pointers on the way to the present value
}

func (w *literalWriter) write(v reflect.Value, typed bool, depth int) string {
	name, named := w.typeName(v.Type())
	if text := constant(v); text != "" && !typed {
		return text
	} else if text != "" && named {
		if strings.HasPrefix(name, "*") {
			name = "(" + name + ")"
		}
		return name + "(" + text + ")"
	}
	if v.Kind() == reflect.Interface {
		return w.write(detached(v.Elem()), true, depth+1)
	}
	if !named || depth > maxLiteralDepth {
		return ""
	}
	exact := w.exact
	if text := w.composite(v, name, depth+1); text != "" {
		return text
	}
	raw, decoded := fitMasks(value.JSON(v.Interface()), v.Type()), reflect.New(v.Type())
	if json.Unmarshal(raw, decoded.Interface()) != nil {
		raw = []byte("null")
	}
	w.exact = exact && value.Equal(decoded.Elem().Interface(), v.Interface())
	return fmt.Sprintf("%s[%s](t, %s)", w.decoder, name, quote(string(raw)))
}

// constant writes v if it is an untyped constant or nil.
func constant(v reflect.Value) string {
	switch v.Kind() {
	case reflect.Bool:
		return strconv.FormatBool(v.Bool())
	case reflect.String:
		return quote(v.String())
	case reflect.Pointer, reflect.Slice, reflect.Map, reflect.Interface, reflect.Func, reflect.Chan:
		if v.IsNil() {
			return "nil"
		}
	}
	switch {
	case v.CanInt():
		return strconv.FormatInt(v.Int(), 10)
	case v.CanUint():
		return strconv.FormatUint(v.Uint(), 10)
	case v.CanFloat() && !math.IsNaN(v.Float()) && !math.IsInf(v.Float(), 0):
		return strconv.FormatFloat(v.Float(), 'g', -1, v.Type().Bits())
	}
	return ""
}

// composite writes v from its parts, or returns "" if one of them cannot be written.
func (w *literalWriter) composite(v reflect.Value, name string, depth int) string {
	var parts []string
	add := func(label string, part reflect.Value) bool {
		text := w.write(part, false, depth)
		if elem, _ := w.typeName(part.Type()); v.Kind() != reflect.Struct && strings.HasPrefix(text, elem+"{") {
			text = text[len(elem):] // an element's type goes without saying
		}
		parts = append(parts, label+text)
		return text != ""
	}
	switch kind := v.Kind(); {
	case v.Type() == reflect.TypeFor[time.Time]():
		return timeLiteral(v.Interface().(time.Time))
	case v.CanFloat() && math.IsNaN(v.Float()):
		return name + "(math.NaN())"
	case v.CanFloat():
		return fmt.Sprintf("%s(math.Inf(%.0f))", name, math.Copysign(1, v.Float()))
	case kind == reflect.Pointer:
		if slices.Contains(w.above, v.Pointer()) {
			return ""
		}
		w.above = append(w.above, v.Pointer())
		held := w.write(v.Elem(), true, depth)
		if w.above = w.above[:len(w.above)-1]; held == "" || v.Type().Elem().Kind() == reflect.Interface {
			return ""
		}
		if elem, _ := w.typeName(v.Type().Elem()); strings.HasPrefix(held, elem+"{") {
			return "&" + held
		}
		return "new(" + held + ")"
	case kind == reflect.Slice && v.Type().Elem() == reflect.TypeFor[byte]():
		return name + "(" + strconv.Quote(string(v.Bytes())) + ")"
	case kind == reflect.Slice || kind == reflect.Array:
		for i := range v.Len() {
			if !add("", v.Index(i)) {
				return ""
			}
		}
	case kind == reflect.Map:
		for k, e := range v.Seq2() {
			if key := w.write(detached(k), false, depth); key == "" || !add(key+": ", detached(e)) {
				return ""
			}
		}
		slices.Sort(parts)
	case kind == reflect.Struct:
		for i := range v.NumField() {
			f, part := v.Type().Field(i), fieldOf(v, i)
			switch {
			case part.IsZero():
			case !w.sees(f):
				return ""
			case isSecret(f) && part.Kind() == reflect.String:
				w.exact = w.exact && part.String() == value.Masked
				parts = append(parts, f.Name+": "+quote(value.Masked))
			case isSecret(f) || part.Kind() == reflect.Func || part.Kind() == reflect.Chan:
				w.exact = false
			case !add(f.Name+": ", part):
				return ""
			}
		}
	default:
		return ""
	}
	if line := strings.Join(parts, ", "); len(line) <= 80 && !strings.Contains(line, "\n") {
		return name + "{" + line + "}"
	}
	return name + "{\n" + strings.Join(parts, ",\n") + ",\n}"
}

func timeLiteral(t time.Time) string {
	zone := "time.UTC"
	if _, offset := t.Zone(); offset != 0 {
		zone = fmt.Sprintf(`time.FixedZone("", %d)`, offset)
	}
	return fmt.Sprintf("time.Date(%d, %d, %d, %d, %d, %d, %d, %s)",
		t.Year(), t.Month(), t.Day(), t.Hour(), t.Minute(), t.Second(), t.Nanosecond(), zone)
}
