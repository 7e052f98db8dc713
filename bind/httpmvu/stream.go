package httpmvu

import (
	"errors"
	"fmt"
	"io"
	"net/http"
	"time"

	"github.com/pawl/pawl/internal/value"
	"github.com/pawl/pawl/mvu"
)

// JSON returns a handler that streams source as server-sent events, each with the
// whole value as JSON. Fields tagged `mvu:"secret"` are masked, and what JSON
// cannot hold becomes a string, such as "NaN".
func JSON[T any](source mvu.Source[T], opts ...Option) (http.Handler, error) {
	return HTML(source, func(w io.Writer, v T) error {
		_, err := w.Write(value.JSON(v))
		return err
	}, opts...)
}

// HTML returns a handler that streams source as server-sent events, each with
// what render writes for the value. All clients share the result, and calls of
// render do not overlap. It gets the value as it is, so it must escape text, as
// html/template does, and leave out secrets.
//
// If render fails or panics, the error goes to [OnError], clients get an event of
// type "failure", and the stream goes on with the next value.
func HTML[T any](source mvu.Source[T], render func(io.Writer, T) error, opts ...Option) (http.Handler, error) {
	if store, isStore := source.(*mvu.Store[T]); source == nil || (isStore && store == nil) {
		return nil, errors.New("httpmvu: the source is nil: pass a store, a selection or a derived value")
	}
	if render == nil {
		return nil, errors.New("httpmvu: the render function is nil: pass one, or use JSON")
	}
	c, err := newConfig(opts)
	if err != nil {
		return nil, err
	}
	enc := &encoder[T]{render: render, onError: c.onError}
	return &stream[T]{config: c, hub: hub[T]{source: source, encode: enc.encode}}, nil
}

type stream[T any] struct {
	*config
	hub hub[T]
}

var (
	// preamble has browsers reconnect after a second, and not their usual several.
	preamble  = []byte("retry: 1000\n\n")
	heartbeat = []byte(": heartbeat\n\n")
)

func (s *stream[T]) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if r.Method != http.MethodGet && r.Method != http.MethodHead {
		w.Header().Set("Allow", "GET, HEAD")
		refuse(w, http.StatusMethodNotAllowed, "this is a stream of events: use GET")
		return
	}
	if !s.admit(w, r, "") {
		return
	}
	w.Header().Set("Content-Type", "text/event-stream")
	w.Header().Set("Cache-Control", "no-store, no-transform")
	w.Header().Set("X-Content-Type-Options", "nosniff")
	w.Header().Set("X-Accel-Buffering", "no") // or nginx holds events back
	if r.Method == http.MethodHead {
		return
	}

	c := newClient(r.Context(), w)
	defer c.close()
	err := c.flush()
	if errors.Is(err, http.ErrNotSupported) {
		s.onError(fmt.Errorf("httpmvu: a %T cannot stream: give it an Unwrap method that returns the ResponseWriter it wraps: %w", w, err))
		refuse(w, http.StatusInternalServerError, "the server cannot stream events")
	}
	if err == nil && c.send(preamble) == nil {
		s.relay(c, r.Header.Get("Last-Event-ID"))
	}
}

// relay sends events until the client, or the source, is gone. last is the id of
// the event that the client has.
func (s *stream[T]) relay(c *client, last string) {
	feed := s.hub.join()
	defer s.hub.leave(feed)
	ticker := time.NewTicker(s.heartbeat)
	defer ticker.Stop()
	for c.ctx.Err() == nil {
		f := feed.latest.Load()
		if f.event != nil {
			if e := f.event(); e.id != last {
				if last = e.id; c.send(e.wire) != nil {
					return
				}
			}
		}
		if f.final {
			return
		}
		select {
		case <-f.replaced:
		case <-c.ctx.Done():
		case <-ticker.C:
			if c.send(heartbeat) != nil {
				return
			}
		}
	}
}
