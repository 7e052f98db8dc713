package devtools

import (
	"cmp"
	"context"
	"encoding"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/pawl/pawl/internal/value"
	"github.com/pawl/pawl/mvu"
)

// Dispatch sends the command with this name and JSON to an open store, as
// [mvu.DispatchContext] would. No JSON means the zero command. It fails with
// [mvu.ErrNotFound], [mvu.ErrUnhandled], [ErrInvalid] or the command's own
// error, and secrets are masked in the text of any of them.
func (r *Recorder) Dispatch(ctx context.Context, store, name string, payload json.RawMessage) error {
	h := r.handles()[store]
	if h == nil {
		return fmt.Errorf("devtools: there is no open store named %q: %w", store, mvu.ErrNotFound)
	}
	var command any
	step, err := h.Decode(name, func(into any) error {
		if command = into; len(payload) == 0 {
			return nil
		}
		if err := decodeStrict(payload, into); err != nil {
			return fmt.Errorf("%w: the JSON is not a %s: %w", ErrInvalid, name, err)
		}
		return nil
	})
	before, _ := h.State()
	if err == nil {
		err = mvu.DispatchAll(ctx, step)
	}
	if err == nil {
		return nil
	}
	witnesses := []any{command, before}
	for _, state := range h.Provider().Snapshot().States { // a reaction may be what failed
		witnesses = append(witnesses, state)
	}
	return &scrubbedError{scrub(err, witnesses...), err}
}

// scrubbedError has no Unwrap, which would give the secrets back.
type scrubbedError struct {
	text  string
	cause error
}

func (e *scrubbedError) Error() string        { return e.text }
func (e *scrubbedError) Is(target error) bool { return errors.Is(e.cause, target) }
func (e *scrubbedError) As(target any) bool   { return errors.As(e.cause, target) }

// Command is a command that [Recorder.Dispatch] can send.
type Command struct {
	Store string `json:"store"`
	Name  string `json:"name"`
	Shape Shape  `json:"shape"`
}

// Shape describes the JSON of a type, for a form to be built from.
type Shape struct {
	Name string `json:"name,omitempty"` // its key, if it is a field
	Type string `json:"type"`           // as Go writes it
	// Kind is "boolean", "integer", "number", "string", "array", "map", "object"
	// or, where the type does not tell or is inside itself, "any".
	Kind   string          `json:"kind"`
	Secret bool            `json:"secret,omitempty"`
	Zero   json.RawMessage `json:"zero"`             // a blank value, which Dispatch accepts
	Fields []Shape         `json:"fields,omitempty"` // of an object
	Elem   *Shape          `json:"elem,omitempty"`   // of an array or a map
}

// Commands lists the commands of the open stores, by store and name; with
// names, of those stores only.
func (r *Recorder) Commands(stores ...string) []Command {
	var commands []Command
	handles, shapes := r.handles(), map[reflect.Type]Shape{}
	for _, store := range slices.Sorted(maps.Keys(handles)) {
		if len(stores) > 0 && !slices.Contains(stores, store) {
			continue
		}
		types := handles[store].Commands()
		for _, name := range slices.Sorted(maps.Keys(types)) {
			t := types[name]
			if _, known := shapes[t]; !known {
				shapes[t] = shapeOf(t, nil)
			}
			commands = append(commands, Command{store, name, shapes[t]})
		}
	}
	return commands
}

const maxShapeDepth = 8

func shapeOf(t reflect.Type, outer []reflect.Type) Shape {
	s := Shape{Type: t.String(), Kind: "any", Zero: json.RawMessage("null")}
	if slices.Contains(outer, t) || len(outer) > maxShapeDepth {
		return s
	}
	outer = append(slices.Clip(outer), t)
	zero := reflect.New(t)
	if raw, err := json.Marshal(zero.Interface()); err == nil {
		s.Zero = raw
	}
	_, isText := zero.Interface().(encoding.TextUnmarshaler)
	_, isCustom := zero.Interface().(json.Unmarshaler)
	switch v, kind := zero.Elem(), t.Kind(); {
	case value.CollectionOf(t) != nil:
		key, elem := value.CollectionOf(t).Types()
		if s.Kind, s.Elem = "map", new(shapeOf(elem, outer)); key == nil {
			s.Kind = "array"
		}
	case isCustom && s.Zero[0] != '"':
	case isText || isCustom || kind == reflect.String || (kind == reflect.Slice && t.Elem().Kind() == reflect.Uint8):
		s.Kind = "string"
	case kind == reflect.Bool:
		s.Kind = "boolean"
	case v.CanInt() || v.CanUint():
		s.Kind = "integer"
	case v.CanFloat():
		s.Kind = "number"
	case kind == reflect.Pointer:
		held := shapeOf(t.Elem(), outer)
		s.Kind, s.Fields, s.Elem = held.Kind, held.Fields, held.Elem
	case kind == reflect.Slice || kind == reflect.Array:
		s.Kind, s.Elem = "array", new(shapeOf(t.Elem(), outer))
	case kind == reflect.Map:
		s.Kind, s.Elem = "map", new(shapeOf(t.Elem(), outer))
	case kind == reflect.Struct:
		s.Kind, s.Fields = "object", fieldsOf(t, outer)
	}
	return s
}

func fieldsOf(t reflect.Type, outer []reflect.Type) (fields []Shape) {
	for f := range t.Fields() {
		tag := f.Tag.Get("json")
		name, options, _ := strings.Cut(tag, ",")
		if tag == "-" || (!f.IsExported() && !f.Anonymous) {
			continue
		}
		s := shapeOf(f.Type, outer)
		s.Name, s.Secret = cmp.Or(name, f.Name), isSecret(f)
		if slices.Contains(strings.Split(options, ","), "string") && s.Fields == nil && s.Elem == nil {
			s.Kind, s.Zero = "string", value.JSON(string(s.Zero))
		}
		if f.Anonymous && name == "" && s.Kind == "object" {
			for _, promoted := range s.Fields {
				promoted.Secret = promoted.Secret || s.Secret
				fields = append(fields, promoted)
			}
		} else if f.IsExported() {
			fields = append(fields, s)
		}
	}
	return fields
}
