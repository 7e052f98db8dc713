package httpmvu

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"mime"
	"net/http"
	"unicode/utf8"
)

// readBody returns a request's JSON, which may be empty, or else answers it.
func readBody(w http.ResponseWriter, r *http.Request, limit int64) (body []byte, ok bool) {
	var err error
	if r.ContentLength <= limit {
		body, err = io.ReadAll(http.MaxBytesReader(w, r.Body, limit))
	}
	media, _, _ := mime.ParseMediaType(r.Header.Get("Content-Type"))
	switch {
	case r.ContentLength > limit || errors.As(err, new(*http.MaxBytesError)):
		w.Header().Set("Connection", "close") // or the server reads on before it answers
		refuse(w, http.StatusRequestEntityTooLarge, "the body is larger than %d bytes: send less, or raise httpmvu.MaxBody", limit)
	case err != nil:
		refuse(w, http.StatusBadRequest, "the body did not arrive whole: send it again")
	case len(body) > 0 && media != "application/json":
		refuse(w, http.StatusUnsupportedMediaType, "the body is not marked as JSON: send Content-Type: application/json")
	default:
		return body, true
	}
	return nil, false
}

// decode fills in payload, and refuses what encoding/json would drop or alter.
func decode(body []byte, payload any) error {
	if len(body) == 0 {
		return nil
	}
	if !utf8.Valid(body) {
		return errors.New("it is not UTF-8")
	}
	d := json.NewDecoder(bytes.NewReader(body))
	d.DisallowUnknownFields()
	err := d.Decode(payload)
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		// Its own text can quote the value, which may be meant for a secret.
		if wrong.Field == "" {
			return errors.New("send an object with the command's fields")
		}
		return fmt.Errorf("field %s must fit the Go type %v", wrong.Field, wrong.Type)
	}
	if err != nil {
		return err
	}
	if _, err := d.Token(); !errors.Is(err, io.EOF) {
		return errors.New("there is more after the value: send one command in a request")
	}
	return nil
}
