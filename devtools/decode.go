package devtools

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"reflect"

	"github.com/pawl/pawl/internal/value"
	"github.com/pawl/pawl/mvu"
)

var maskedJSON = []byte(value.JSON(value.Masked))

// decodeStrict refuses unknown fields, which would otherwise be lost in silence.
func decodeStrict(raw []byte, into any) error {
	d := json.NewDecoder(bytes.NewReader(raw))
	d.DisallowUnknownFields()
	if err := d.Decode(into); err != nil {
		return err
	}
	if _, err := d.Token(); !errors.Is(err, io.EOF) {
		return errors.New("more follows the JSON value")
	}
	return nil
}

// decodeRecorded decodes JSON in which secrets may be masked. Secrets that are
// all strings get the mask as their text, so that they are not empty. If any is
// of another type, they all get their zero values.
func decodeRecorded(raw []byte, into any) error {
	err := json.Unmarshal(raw, into)
	if err != nil && bytes.Contains(raw, maskedJSON) {
		reflect.ValueOf(into).Elem().SetZero()
		return json.Unmarshal(bytes.ReplaceAll(raw, maskedJSON, []byte("null")), into)
	}
	return err
}

func decodeState(store *mvu.Handle, raw json.RawMessage) (any, error) {
	state := reflect.New(store.StateType())
	if err := decodeRecorded(raw, state.Interface()); err != nil {
		return nil, fmt.Errorf("%w: the recorded state of store %q is not a %v: %w: use a log of this version of the app",
			ErrInvalid, store.Name(), store.StateType(), err)
	}
	return state.Elem().Interface(), nil
}
