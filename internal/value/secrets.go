package value

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"strings"
)

// Secrets says where the secrets are in the JSON of some type. It marshals to
// JSON itself, so it can be stored beside data and applied by a program that
// does not have the type. It is a graph, which lets it describe recursive types:
// places refer to each other by index, and the first is the whole value. It is
// empty for a type with no secrets.
type Secrets []Place

// Place describes the values at one position in a JSON document.
type Place struct {
	Secret bool           `json:"secret,omitempty"` // the whole value is masked
	Fields map[string]int `json:"fields,omitempty"` // the places of an object's keys
	Each   *int           `json:"each,omitempty"`   // the place of every element of an array or a map
}

// SecretsOf returns the places of the secrets in what encoding/json writes for t.
// Where the type does not tell the JSON's shape, and a secret could be there, the
// whole part counts as secret: an interface, a type with its own marshaler, and a
// map whose keys hold secrets.
func SecretsOf(t reflect.Type) Secrets {
	if !CanHoldSecret(t) {
		return nil
	}
	var s Secrets
	index := map[*info]int{}
	var add func(*info) int
	add = func(in *info) int { // nil stands for a secret
		for hops := 0; in != nil && in.kind == reflect.Pointer && hops < maxJSONDepth; hops++ {
			in = in.elem()
		}
		if in != nil && in.shapeless() {
			in = nil
		}
		at, ok := index[in]
		if ok {
			return at
		}
		at = len(s)
		index[in], s = at, append(s, Place{})
		var p Place
		switch {
		case in == nil:
			p.Secret = true
		case in.elem() != nil:
			p.Each = new(add(in.elem()))
		default:
			p.Fields = map[string]int{}
			for _, m := range in.members() {
				if m.secret {
					p.Fields[m.name] = add(nil)
				} else if m.info().reach().maySecret() {
					p.Fields[m.name] = add(m.info())
				}
			}
		}
		s[at] = p
		return at
	}
	add(infoOf(t))
	for _, p := range s {
		if p.Secret {
			return s
		}
	}
	return nil // the secrets are all in fields that JSON leaves out
}

func (in *info) shapeless() bool {
	return in.kind == reflect.Interface ||
		in.marshals() && in.collection == nil ||
		in.keyed() && in.key().reach().maySecret()
}

// Mask returns the JSON document raw with [Masked] at each secret place. All
// else keeps its order and its digits. Keys match in any case, as they do when
// decoded. A part that does not have the expected shape is masked whole. With no
// secrets, raw is returned as it is, unchecked.
func (s Secrets) Mask(raw []byte) (json.RawMessage, error) {
	if len(s) == 0 {
		return raw, nil
	}
	if !json.Valid(raw) { // which also bounds the depth
		// The parser's message would quote the data.
		return nil, errors.New("value: cannot mask secrets: the data is not valid JSON")
	}
	m := masker{places: s, in: json.NewDecoder(bytes.NewReader(raw)), raw: raw}
	if err := m.value(0); err != nil {
		return nil, fmt.Errorf("value: cannot mask secrets: %w", err)
	}
	return m.out, nil
}

type masker struct {
	encoder
	places Secrets
	in     *json.Decoder
	raw    []byte
}

func (m *masker) value(at int) error {
	if at < 0 || at >= len(m.places) {
		return fmt.Errorf("their description refers to place %d of %d", at, len(m.places))
	}
	p := m.places[at]
	first := bytes.TrimLeft(m.raw[m.in.InputOffset():], " \t\r\n,:")[0]
	switch {
	case p.Secret:
	case first == 'n':
		return m.keep()
	case first == '{', first == '[' && p.Each != nil:
		return m.container(p, first)
	}
	m.text(Masked)
	return m.in.Decode(new(json.RawMessage))
}

func (m *masker) container(p Place, open byte) error {
	if _, err := m.in.Token(); err != nil {
		return err
	}
	m.out = append(m.out, open)
	for m.in.More() {
		next := p.Each
		if open == '[' {
			m.comma()
		} else {
			token, err := m.in.Token()
			if err != nil {
				return err
			}
			key, _ := token.(string)
			if m.name(key); next == nil {
				next = p.field(key)
			}
		}
		var err error
		if next == nil {
			err = m.keep()
		} else {
			err = m.value(*next)
		}
		if err != nil {
			return err
		}
	}
	end, err := m.in.Token()
	m.out = fmt.Append(m.out, end)
	return err
}

func (p Place) field(key string) *int {
	if at, ok := p.Fields[key]; ok {
		return &at
	}
	for name, at := range p.Fields {
		if strings.EqualFold(name, key) {
			return &at
		}
	}
	return nil
}

// keep copies the next value unchanged.
func (m *masker) keep() error {
	var raw json.RawMessage
	err := m.in.Decode(&raw)
	m.out = append(m.out, raw...)
	return err
}
