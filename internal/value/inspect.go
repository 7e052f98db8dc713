package value

import (
	"cmp"
	"encoding/base64"
	"encoding/hex"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"
)

// CanHoldSecret reports whether a value of type t can hold a field tagged
// `mvu:"secret"` at any depth. An interface can hold anything, so it counts.
func CanHoldSecret(t reflect.Type) bool { return t != nil && infoOf(t).reach().maySecret() }

// HoldsSecret reports whether v does hold a field tagged `mvu:"secret"`, so that
// it must not be printed with fmt.
func HoldsSecret(v any) bool { return v != nil && inspect(root(v)).secret }

// minScrubbedDigits is the length below which a secret number is too likely to
// match unrelated text.
const minScrubbedDigits = 4

// Scrub returns text with [Masked] in place of each secret that the values hold.
// It is for text that user code has formatted, such as an error's message. It
// finds strings and bytes, plain or quoted, and integers of four digits or more;
// it cannot find a secret that was cut up or encoded.
func Scrub(text string, values ...any) string {
	var secrets []string
	in := inspector{onSecret: func(v reflect.Value, in *info) {
		var forms []string
		switch {
		case in.kind == reflect.String:
			forms = spellings(v.String())
		case in.isBytes() && v.Len() > 0:
			forms = append(spellings(string(v.Bytes())), fmt.Sprintf("%d", v.Bytes()), hex.EncodeToString(v.Bytes()),
				base64.StdEncoding.EncodeToString(v.Bytes()))
		case v.CanInt() || v.CanUint():
			if digits := fmt.Sprintf("%d", v.Interface()); len(digits) >= minScrubbedDigits {
				forms = []string{digits}
			}
		}
		for _, s := range forms {
			if s != "" && strings.Contains(text, s) {
				secrets = append(secrets, s)
			}
		}
	}}
	for _, v := range values {
		if CanHoldSecret(reflect.TypeOf(v)) {
			rv, t := root(v)
			in.visit(rv, t, false)
		}
	}
	if len(secrets) == 0 {
		return text
	}
	// Longest first, so that a secret that begins with another goes whole.
	slices.SortFunc(secrets, func(a, b string) int { return cmp.Compare(len(b), len(a)) })
	var pairs []string
	for _, s := range secrets {
		pairs = append(pairs, s, Masked)
	}
	return strings.NewReplacer(pairs...).Replace(text)
}

func spellings(s string) []string {
	quoted, js := strconv.Quote(s), string(JSON(s))
	return []string{s, quoted[1 : len(quoted)-1], js[1 : len(js)-1]}
}

// findings are the reasons not to hand a value to its own methods.
type findings struct {
	secret  bool
	endless bool // it has a cycle, or is too deep to write
}

func inspect(v reflect.Value, in *info) findings {
	var i inspector
	i.visit(v, in, false)
	return i.findings
}

// inspector searches a value, unexported fields included.
type inspector struct {
	findings
	onSecret func(reflect.Value, *info) // if set, is given every part of every secret
	inside   map[inspected]bool         // true while being visited, false after
	depth    depth
}

type inspected struct {
	ref
	secret bool
}

func (i *inspector) visit(v reflect.Value, in *info, secret bool) {
	r := in.reach()
	switch {
	case i.secret && i.onSecret == nil:
		return
	case secret:
		if i.onSecret(v, in); in.isBytes() {
			return
		}
	case !r.maySecret() && !r.mayCycle():
		return
	}
	if (in.refers() || in.kind == reflect.Interface) && v.IsNil() {
		return
	}
	if i.depth > 0 && in.handle() {
		i.secret = i.secret || r.tagged
		return
	}
	if in.refers() && r.mayCycle() {
		key := inspected{refOf(v, in), secret}
		if active, seen := i.inside[key]; seen {
			i.endless = i.endless || active
			return
		}
		if i.inside == nil {
			i.inside = map[inspected]bool{}
		}
		i.inside[key] = true
		defer func() { i.inside[key] = false }()
	}
	i.endless = i.endless || i.depth > maxJSONDepth
	i.depth.descend(func() { i.parts(v, in, secret) })
}

func (i *inspector) parts(v reflect.Value, in *info, secret bool) {
	switch {
	case in.keyed():
		for k, e := range entries(v, in) {
			i.visit(k, in.key(), secret)
			i.visit(e, in.elem(), secret)
		}
	case in.indexed():
		for _, e := range elements(v, in) {
			i.visit(e, in.elem(), secret)
		}
	case in.kind == reflect.Pointer:
		i.visit(v.Elem(), in.elem(), secret)
	case in.kind == reflect.Interface:
		held, t := unbox(v)
		i.visit(held, t, secret)
	default:
		for n := range in.fields {
			f := &in.fields[n]
			i.secret = i.secret || f.secret
			i.visit(f.of(v), f.info, secret || f.secret)
		}
	}
}
