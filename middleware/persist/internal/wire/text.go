package wire

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// Text returns r as UTF-8 without a byte-order mark, where r is JSON in UTF-8
// or UTF-16, as editors and shells save it. Invalid UTF-8 is passed on.
func Text(r io.Reader) io.Reader {
	in := bufio.NewReader(r)
	var fallback transform.Transformer = transform.Nop
	// JSON starts with an ASCII character, so UTF-16 shows even without a mark.
	switch start, _ := in.Peek(2); {
	case len(start) < 2:
	case start[0] != 0 && start[1] == 0:
		fallback = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM).NewDecoder()
	case start[0] == 0 && start[1] != 0:
		fallback = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewDecoder()
	}
	return transform.NewReader(in, unicode.BOMOverride(fallback))
}

// Decode reads one JSON value, and refuses unknown keys and trailing text.
func Decode(data []byte, into any) error {
	d := json.NewDecoder(bytes.NewReader(data))
	d.DisallowUnknownFields()
	d.UseNumber()
	if err := d.Decode(into); err != nil {
		return err
	}
	if len(bytes.TrimLeft(data[d.InputOffset():], " \t\r\n")) > 0 {
		return errors.New("there is text after the end of the JSON value")
	}
	return nil
}

// Explain words an error of package json without the values that it may quote.
func Explain(err error) string {
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		kind, _, _ := strings.Cut(wrong.Value, " ")
		if wrong.Field == "" {
			return fmt.Sprintf("a JSON %s does not fit the type %v", kind, wrong.Type)
		}
		return fmt.Sprintf("field %s is a JSON %s that does not fit the type %v", wrong.Field, kind, wrong.Type)
	}
	return strings.TrimPrefix(err.Error(), "json: ")
}
