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

// decodeRecorded decodes JSON in which secrets may be masked.
func decodeRecorded(raw []byte, into any) error {
	return json.Unmarshal(fitMasks(raw, reflect.TypeOf(into).Elem()), into)
}

// maxFittedMasks bounds how often fitMasks decodes one document.
const maxFittedMasks = 16

// fitMasks makes masked JSON fit a type. A secret string keeps the mask as its
// text, so that it is not empty. Other secrets become null, as do all where
// there are too many to try one by one.
func fitMasks(raw []byte, t reflect.Type) []byte {
	fits := func(raw []byte) bool { return json.Unmarshal(raw, reflect.New(t).Interface()) == nil }
	if !bytes.Contains(raw, maskedJSON) || fits(raw) {
		return raw
	}
	null := fmt.Appendf(nil, "%-*s", len(maskedJSON), "null") // as long as a mask, so that nothing moves
	fitted := bytes.ReplaceAll(raw, maskedJSON, null)
	for at, n := 0, bytes.Count(raw, maskedJSON); n > 0 && n <= maxFittedMasks; n-- {
		at += bytes.Index(raw[at:], maskedJSON)
		if copy(fitted[at:], maskedJSON); !fits(fitted) {
			copy(fitted[at:], null)
		}
		at += len(null)
	}
	return fitted
}

func decodeState(store *mvu.Handle, raw json.RawMessage) (any, error) {
	state := reflect.New(store.StateType())
	if err := decodeRecorded(raw, state.Interface()); err != nil {
		return nil, fmt.Errorf("%w: the recorded state of store %q is not a %v: %w: use a log of this version of the app",
			ErrInvalid, store.Name(), store.StateType(), err)
	}
	return state.Elem().Interface(), nil
}
