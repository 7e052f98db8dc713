package value

import (
	"cmp"
	"encoding/base64"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"time"
	"unicode/utf8"
)

// Encode returns the JSON of v, secrets included, or an [*Unstorable]. Unlike
// encoding/json it writes an empty slice or map in spite of omitempty, since that
// would come back nil.
func (f *Form) Encode(v any) ([]byte, error) {
	w := storer{limits: f.limits, output: output{make([]byte, 0, 128)}}
	if fault := w.write(f.addressable(v), f.root); fault != nil {
		return nil, fault.located()
	}
	if len(w.out) > f.limits.Bytes {
		return nil, w.tooLarge().located()
	}
	return w.out, nil
}

func (f *Form) addressable(v any) reflect.Value {
	c := reflect.New(f.root.typ).Elem()
	if v != nil {
		c.Set(reflect.ValueOf(v))
	}
	return c
}

// refusal is an Unstorable whose path is gathered on the way back up, so that a
// walk that finds nothing builds none.
type refusal struct {
	Unstorable
	steps []path // innermost first
}

func refuse(format string, args ...any) *refusal {
	return &refusal{Unstorable: Unstorable{Reason: fmt.Sprintf(format, args...)}}
}

func (r *refusal) under(step path) *refusal {
	r.steps = append(r.steps, step)
	return r
}

func (r *refusal) underMember(m *member) *refusal {
	for _, f := range slices.Backward(m.route) {
		r = r.under(path{field: f})
	}
	return r
}

// shownSteps is how much of a path to an endless part is worth reading.
const shownSteps = 8

func (r *refusal) located() *Unstorable {
	var at *path
	for i, step := range slices.Backward(r.steps) {
		if r.TooLarge && len(r.steps)-i > shownSteps {
			break
		}
		step.parent = at
		at = &step
	}
	r.Path = at.String()
	return &r.Unstorable
}

// storer writes a value, or in form_check.go only examines it.
type storer struct {
	output
	limits Limits
	depth  int
	seen   int // bytes examined but not written
}

func (w *storer) tooLarge() *refusal {
	r := refuse("takes the size past the limit of %d bytes: keep bulky data elsewhere, and store its name", w.limits.Bytes)
	r.TooLarge = true
	return r
}

func (w *storer) tooDeep() *refusal {
	r := refuse("nests past the limit of %d levels, or contains itself: refer to parts by key instead", w.limits.Depth)
	r.TooLarge = true
	return r
}

func (w *storer) fits(n int) bool { return n <= w.limits.Bytes-len(w.out)-w.seen }

func (w *storer) write(v reflect.Value, s *shape) (fault *refusal) {
	switch {
	case !w.fits(0):
		return w.tooLarge()
	case s.own:
		return w.writeOwn(v, s)
	case s.isTime:
		t := v.Addr().Interface().(*time.Time)
		if fault = checkTime(*t); fault == nil {
			w.out = append(t.AppendFormat(append(w.out, '"'), time.RFC3339Nano), '"')
		}
	case s.refers() && v.IsNil():
		w.out = append(w.out, "null"...)
	case s.kind == reflect.Pointer:
		return w.writePointer(v, s)
	case s.elem != nil || s.kind == reflect.Struct:
		if w.depth++; w.depth > w.limits.Depth {
			return w.tooDeep()
		}
		fault = w.writeContainer(v, s)
		w.depth--
	case s.kind == reflect.Slice:
		if !w.fits(v.Len()) {
			return w.tooLarge()
		}
		w.out = append(base64.StdEncoding.AppendEncode(append(w.out, '"'), v.Bytes()), '"')
	case s.kind == reflect.String:
		if fault = w.checkText(v.String()); fault == nil {
			w.out = appendText(w.out, v.String())
		}
	case s.kind == reflect.Bool:
		w.out = strconv.AppendBool(w.out, v.Bool())
	case v.CanInt():
		w.out = strconv.AppendInt(w.out, v.Int(), 10)
	case v.CanUint():
		w.out = strconv.AppendUint(w.out, v.Uint(), 10)
	default:
		f, format := v.Float(), byte('f')
		if abs := math.Abs(f); abs != 0 && (abs < 1e-6 || abs >= 1e21) {
			format = 'e'
		}
		w.out, fault = strconv.AppendFloat(w.out, f, format, -1, s.typ.Bits()), checkFloat(f)
	}
	return fault
}

func (w *storer) writePointer(v reflect.Value, s *shape) *refusal {
	start, hop := len(w.out), 0
	if s.elem.kind == reflect.Pointer { // only pointers to pointers can loop with no container between
		hop = 1
	}
	if w.depth += hop; w.depth > w.limits.Depth {
		return w.tooDeep()
	}
	fault := w.write(v.Elem(), s.elem)
	if w.depth -= hop; fault == nil && string(w.out[start:]) == "null" {
		return refusePointerToNil()
	}
	return fault
}

func refusePointerToNil() *refusal {
	return refuse("points to a nil value, and would come back as a nil pointer: leave the pointer nil")
}

func (w *storer) writeContainer(v reflect.Value, s *shape) *refusal {
	switch {
	case s.key != nil:
		return w.writeObject(v, s)
	case s.elem == nil:
		return w.writeStruct(v, s)
	case s.collection == nil && !w.fits(v.Len()):
		return w.tooLarge()
	}
	w.out = append(w.out, '[')
	for i, e := range elements(v, s.info) {
		w.comma()
		if fault := w.write(e, s.elem); fault != nil {
			return fault.under(path{index: i})
		}
	}
	w.out = append(w.out, ']')
	return nil
}

func (w *storer) writeStruct(v reflect.Value, s *shape) *refusal {
	w.out = append(w.out, '{')
	for i := range s.parts {
		p := &s.parts[i]
		pv, ok := p.of(v)
		if !ok || p.optional && pv.IsZero() {
			continue
		}
		w.comma()
		w.out = append(w.out, p.label...)
		start := len(w.out)
		if fault := w.write(pv, p.shape); fault != nil {
			return fault.underMember(&p.member)
		}
		if p.quoted && string(w.out[start:]) != "null" {
			w.out = appendText(w.out[:start], string(w.out[start:]))
		}
	}
	w.out = append(w.out, '}')
	return nil
}

func (w *storer) writeObject(v reflect.Value, s *shape) *refusal {
	type named struct {
		name string
		entry
	}
	var all []named
	for k, e := range entries(v, s.info) {
		name, fault := w.keyName(k, s.key)
		if fault != nil {
			return fault
		}
		all = append(all, named{name, entry{k, e}})
	}
	slices.SortFunc(all, func(a, b named) int { return cmp.Compare(a.name, b.name) })
	w.out = append(w.out, '{')
	for _, n := range all {
		w.comma()
		w.out = append(appendText(w.out, n.name), ':')
		if fault := w.write(n.elem, s.elem); fault != nil {
			return fault.under(path{key: n.key})
		}
	}
	w.out = append(w.out, '}')
	return nil
}

func (w *storer) keyName(k reflect.Value, s *shape) (name string, fault *refusal) {
	switch {
	case k.CanFloat() && !s.own: // a collection's
		name, fault = strconv.FormatFloat(k.Float(), 'f', -1, s.typ.Bits()), checkFloat(k.Float())
	case s.own:
		name, fault = ownKeyName(k, s)
	case k.CanInt():
		name = strconv.FormatInt(k.Int(), 10)
	case k.CanUint():
		name = strconv.FormatUint(k.Uint(), 10)
	default:
		name, fault = k.String(), w.checkText(k.String())
	}
	if fault != nil {
		fault.Reason = "has a key that " + fault.Reason
	}
	return name, fault
}

func (w *storer) checkText(s string) *refusal {
	switch {
	case !w.fits(len(s)):
		return w.tooLarge()
	case !utf8.ValidString(s):
		return refuse("is not valid UTF-8, which JSON cannot hold: use []byte, or strings.ToValidUTF8")
	}
	return nil
}

func checkFloat(f float64) *refusal {
	if math.IsNaN(f) || math.IsInf(f, 0) {
		return refuse("is NaN or infinite, which JSON cannot hold: check the arithmetic, or use a nil pointer for no number")
	}
	return nil
}

func checkTime(t time.Time) *refusal {
	const day = 24 * 60 * 60
	_, offset := t.Zone()
	switch loc := t.Location(); {
	case t.Year() < 0 || t.Year() > 9999 || offset%60 != 0 || offset <= -day || offset >= day:
		return refuse("is a time that RFC 3339 cannot hold: keep it in UTC, between the years 0 and 9999")
	case loc != time.Local && loc.String() != "" && (loc.String() != "UTC" || offset != 0):
		return refuse("is a time in a named zone, which would be lost: call UTC on it, and keep the zone's name in a field of its own")
	}
	return nil
}

// appendText writes valid UTF-8 as a JSON string. It escapes only what it must,
// and the other control characters, which a terminal might obey.
func appendText(out []byte, s string) []byte {
	out = append(out, '"')
	start := 0
	for i, r := range s {
		if r >= ' ' && r != '"' && r != '\\' && (r < 0x7f || r > 0x9f) {
			continue
		}
		out = append(out, s[start:i]...)
		switch start = i + utf8.RuneLen(r); r {
		case '"', '\\':
			out = append(out, '\\', byte(r))
		case '\n':
			out = append(out, `\n`...)
		case '\t':
			out = append(out, `\t`...)
		default:
			out = fmt.Appendf(out, `\u%04x`, r)
		}
	}
	return append(append(out, s[start:]...), '"')
}
