package httpmvu

import (
	"context"
	"net/http"
	"slices"
	"sync"
	"time"
)

const (
	// A client that takes longer than stallTimeout over one chunk is dropped.
	stallTimeout = 30 * time.Second
	chunkSize    = 32 << 10
	// endTimeout is what is left to a write once the request's context has ended.
	endTimeout = time.Second
)

// client writes to one response. Its deadlines take the place of the server's
// WriteTimeout, which would end every stream.
type client struct {
	ctx     context.Context
	w       http.ResponseWriter
	control *http.ResponseController
	unwatch func() bool

	mu     sync.Mutex
	closed bool // the handler has returned, and w must not be used
}

func newClient(ctx context.Context, w http.ResponseWriter) *client {
	c := &client{ctx: ctx, w: w, control: http.NewResponseController(w)}
	c.unwatch = context.AfterFunc(ctx, func() { c.allow(endTimeout) })
	return c
}

func (c *client) send(p []byte) error {
	for chunk := range slices.Chunk(p, chunkSize) {
		if err := c.ctx.Err(); err != nil {
			return err
		}
		c.allow(stallTimeout)
		if _, err := c.w.Write(chunk); err != nil {
			return err
		}
	}
	return c.flush()
}

func (c *client) flush() error {
	c.allow(stallTimeout)
	defer c.allow(0) // in HTTP/2, a deadline ends even a stream that is not writing
	return c.control.Flush()
}

// allow gives writes d from now to finish. Zero means no limit.
func (c *client) allow(d time.Duration) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.closed {
		return
	}
	if c.ctx.Err() != nil {
		d = endTimeout
	}
	var deadline time.Time
	if d > 0 {
		deadline = time.Now().Add(d)
	}
	_ = c.control.SetWriteDeadline(deadline) // a writer without deadlines still streams
}

func (c *client) close() {
	c.unwatch()
	c.allow(endTimeout) // for the end of the response, which the server writes
	c.mu.Lock()
	defer c.mu.Unlock()
	c.closed = true
}
