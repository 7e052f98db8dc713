package persist

import (
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"strings"

	"github.com/pawl/pawl/internal/value"
	"github.com/pawl/pawl/middleware/persist/internal/wire"
	"github.com/pawl/pawl/middleware/persist/storage"
)

// Codec encodes states and commands in a format other than JSON; see [UseCodec].
// Its methods are called from several goroutines at once.
type Codec interface {
	// Name is stored with the data, and must not change or be empty.
	Name() string
	// Marshal encodes what v points to.
	Marshal(v any) ([]byte, error)
	// Unmarshal decodes into the zero value that v points to.
	Unmarshal(data []byte, v any) error
}

// coder encodes the values of one type, and refuses those that would not survive.
type coder struct {
	typ      reflect.Type
	codec    Codec       // nil for JSON
	form     *value.Form // for JSON
	limit    int
	secrets  string
	unstored *value.Unstored
}

func newCoder(t reflect.Type, codec Codec, limit int) (*coder, error) {
	c := &coder{typ: t, codec: codec, limit: limit, unstored: value.UnstoredOf(t)}
	if codec != nil {
		if value.CanHoldSecret(t) { // the codec may store more than JSON would
			c.secrets = allSecret
		}
		return c, nil
	}
	var err error
	if c.form, err = value.FormOf(t, value.Limits{Bytes: limit, Depth: storage.MaxDepth}); err != nil {
		return nil, err
	}
	secrets := value.SecretsOf(t)
	if len(secrets) == 0 {
		return c, nil
	}
	text, err := json.Marshal(secrets)
	c.secrets = string(text)
	return c, err
}

func nameOf(codec Codec) string {
	if codec == nil {
		return ""
	}
	return codec.Name()
}

// encode returns v's payload, or a *value.Unstorable.
func (c *coder) encode(v any) (p storage.Payload, err error) {
	p = storage.Payload{Codec: nameOf(c.codec), Secrets: c.secrets}
	if c.form != nil {
		p.Data, err = c.form.Encode(v)
		return p, err
	}
	// All that can be known of another codec is what it gives back.
	if p.Data, err = c.codec.Marshal(pointerTo(c.typ, v)); err == nil && len(p.Data) > c.limit {
		return p, &value.Unstorable{TooLarge: true, Reason: fmt.Sprintf("takes %d bytes, past the limit of %d: keep bulky data elsewhere", len(p.Data), c.limit)}
	}
	back := reflect.New(c.typ)
	if err == nil {
		err = c.codec.Unmarshal(p.Data, back.Interface())
	}
	if err != nil {
		return p, &value.Unstorable{Reason: fmt.Sprintf("fails in codec %q: %s", p.Codec, value.Scrub(err.Error(), v))}
	}
	if path, lost := value.Lost(v, back.Elem().Interface()); lost {
		return p, &value.Unstorable{Path: path, Reason: fmt.Sprintf("does not come back the same from codec %q: change the value or the codec", p.Codec)}
	}
	return p, nil
}

// check returns a *value.Unstorable if next cannot be encoded, given that prev can.
func (c *coder) check(prev, next any) error {
	if c.form != nil {
		return c.form.CheckChange(prev, next)
	}
	_, err := c.encode(next)
	return err
}

func pointerTo(t reflect.Type, v any) any {
	p := reflect.New(t)
	if v != nil {
		p.Elem().Set(reflect.ValueOf(v))
	}
	return p.Interface()
}

// decode fills in what into points to. A value that it has no place for is an
// error, since the value would be dropped for good by the next snapshot.
func (c *coder) decode(p *storage.Payload, into any) error {
	if err := unmarshal(c.codec, p, into); err != nil {
		return err
	}
	if c.form != nil {
		return c.form.CheckDecoded(p.Data)
	}
	return nil
}

// unmarshal decodes a payload that is JSON or of codec.
func unmarshal(codec Codec, p *storage.Payload, into any) error {
	var err error
	switch p.Codec {
	case "":
		err = wire.Decode(p.Data, into)
	case nameOf(codec):
		err = codec.Unmarshal(p.Data, into)
	default:
		return fmt.Errorf("it was written with codec %q, which persist.UseCodec was not given", p.Codec)
	}
	if err == nil {
		return nil
	}
	text := wire.Explain(err)
	_, worded := errors.AsType[*json.UnmarshalTypeError](err)
	secret := p.Secrets != "" || len(value.SecretsOf(reflect.TypeOf(into))) > 0
	if secret && !worded && !strings.HasPrefix(text, "unknown field") {
		text = "a value in it was refused, for a reason that is withheld since it may quote a secret"
	}
	return errors.New(text)
}

// marshal encodes the result of a migration. That may be of any type, such as
// map[string]any, and is checked once it has become the store's state.
func marshal(codec Codec, v any) (data []byte, err error) {
	if codec != nil {
		return codec.Marshal(v)
	}
	target := reflect.ValueOf(v).Elem()
	if form, err := value.FormOf(target.Type(), value.Limits{Bytes: storage.MaxStateSize, Depth: storage.MaxDepth}); err == nil {
		return form.Encode(target.Interface())
	}
	return json.Marshal(v)
}
