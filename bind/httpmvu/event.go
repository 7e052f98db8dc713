package httpmvu

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"runtime/debug"
	"sync"

	"github.com/pawl/pawl/internal/value"
)

// event is a server-sent event, ready to write.
type event struct {
	id   string
	wire []byte
}

// failure has an id, so that the value after it is sent even if it is the one
// from before.
var failure = event{"failure", []byte("event: failure\nid: failure\ndata: httpmvu: the server could not render the value\n\n")}

// newEvent puts each line of data in a field of its own, so that no text can end
// the event or add a field. The format has no way to keep a carriage return.
func newEvent(data []byte) event {
	sum := sha256.Sum256(data)
	id := hex.EncodeToString(sum[:12])
	if bytes.IndexByte(data, '\r') >= 0 {
		data = bytes.ReplaceAll(bytes.ReplaceAll(data, []byte("\r\n"), []byte("\n")), []byte("\r"), []byte("\n"))
	}
	wire := append(make([]byte, 0, len(data)+64), "id: "+id+"\n"...)
	for line := range bytes.SplitSeq(data, []byte("\n")) {
		wire = append(append(append(wire, "data: "...), line...), '\n')
	}
	return event{id, append(wire, '\n')}
}

// encoder turns values into events, one at a time.
type encoder[T any] struct {
	mu      sync.Mutex
	render  func(io.Writer, T) error
	onError func(error)
}

func (e *encoder[T]) encode(v T) event {
	var data bytes.Buffer
	if err := e.renderTo(&data, v); err != nil {
		e.onError(masked(fmt.Errorf("httpmvu: rendering a %T failed: %w", v, err), err, v))
		return failure
	}
	return newEvent(data.Bytes())
}

func (e *encoder[T]) renderTo(w io.Writer, v T) (err error) {
	e.mu.Lock()
	defer e.mu.Unlock()
	defer func() {
		if p := recover(); p != nil {
			err = errors.New(value.Scrub(fmt.Sprintf("panic: %v\n\n%s", p, debug.Stack()), p))
		}
	}()
	return e.render(w, v)
}

// masked returns err with the secrets of values taken out of its text.
func masked(err error, values ...any) error {
	return &maskedError{value.Scrub(err.Error(), values...), err}
}

type maskedError struct {
	text  string
	cause error
}

func (e *maskedError) Error() string { return e.text }
func (e *maskedError) Unwrap() error { return e.cause }
