package inspector

import (
	"errors"
	"fmt"
	"net"
	"net/http"
	"time"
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
	listener, err := listenOnLoopback(addr)
	if err != nil {
		return "", fmt.Errorf("inspector: cannot listen on %q: %w", addr, err)
	}
	server := &http.Server{Handler: h, ReadHeaderTimeout: patience, IdleTimeout: time.Minute, MaxHeaderBytes: 4 * maxQuery}
	h.servers = append(h.servers, server)
	h.serving.Go(func() { _ = server.Serve(listener) }) // it retries what can be retried
	return "http://" + listener.Addr().String() + "/", nil
}

func listenOnLoopback(addr string) (net.Listener, error) {
	host, port, err := net.SplitHostPort(addr)
	if err != nil {
		return nil, fmt.Errorf(`%w: give one such as "localhost:7070"`, err)
	}
	if host == "" || host == "localhost" {
		host = "127.0.0.1"
	}
	if !net.ParseIP(host).IsLoopback() {
		return nil, errors.New("it is not a loopback address: use localhost, and a tunnel from other machines")
	}
	return net.Listen("tcp", net.JoinHostPort(host, port))
}
