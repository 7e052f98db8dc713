package inspector

import (
	"fmt"
	"net"
	"net/http"
	"time"

	"github.com/pawl/pawl/internal/httpguard"
)

// Listen serves the inspector until [Handler.Close], for a program that has no
// server of its own, and returns the page's URL. addr must be a loopback address,
// such as "localhost:7070". No host means localhost, and port 0 any free port.
func (h *Handler) Listen(addr string) (url string, err error) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.life.Err() != nil {
		return "", fmt.Errorf("inspector: cannot listen after Close: %w", net.ErrClosed)
	}
	listener, err := httpguard.Listen(addr)
	if err != nil {
		return "", fmt.Errorf("inspector: cannot listen on %q: %w", addr, err)
	}
	server := &http.Server{Handler: h, ReadHeaderTimeout: patience, IdleTimeout: time.Minute, MaxHeaderBytes: 4 * maxQuery}
	h.servers = append(h.servers, server)
	h.serving.Go(func() { _ = server.Serve(listener) }) // it retries what can be retried
	return "http://" + listener.Addr().String() + "/", nil
}
