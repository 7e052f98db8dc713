// Package redux lets the Redux DevTools monitor show a Pawl app. The program
// itself serves the monitor's remote protocol, on loopback, so no Node runs.
//
//	rec := devtools.NewRecorder()
//	p := mvu.NewProvider(mvu.Use(rec))
//	server, err := redux.Listen("localhost:8000", rec)
//
// Each command is an action, and the state is an object of all the stores. What
// a monitor does changes only its own view, unless [Control] is given.
package redux

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/coder/websocket"

	"github.com/pawl/pawl/devtools"
	"github.com/pawl/pawl/internal/httpguard"
)

const (
	maxMonitors = 16
	// chromeExtension is the origin of Redux DevTools from the Chrome Web Store.
	chromeExtension = "chrome-extension://lmhkpmbekcpmknklioeibfkpmmfibljd"
)

// Server serves monitors until it is closed.
type Server struct {
	recorder *devtools.Recorder
	config

	addr    string
	http    http.Server
	stop    context.CancelFunc
	running sync.WaitGroup

	mu       sync.Mutex
	monitors int
	closed   bool
}

// Listen serves the recorder's log at addr, which must be a loopback address.
// The monitor's own default is "localhost:8000"; with port 0, see [Server.Addr].
func Listen(addr string, rec *devtools.Recorder, opts ...Option) (*Server, error) {
	if rec == nil {
		return nil, errors.New("redux: the recorder is nil: pass the one that was given to mvu.Use")
	}
	s := &Server{recorder: rec, config: config{title: filepath.Base(os.Args[0]), maxEntries: 50}}
	for _, opt := range append([]Option{TrustOrigin(chromeExtension)}, opts...) {
		if opt == nil {
			continue
		}
		if err := opt(&s.config); err != nil {
			return nil, fmt.Errorf("redux: %w", err)
		}
	}
	listener, err := httpguard.Listen(addr)
	if err != nil {
		return nil, fmt.Errorf("redux: cannot listen on %q: %w", addr, err)
	}
	ctx, stop := context.WithCancel(context.Background())
	s.addr, s.stop = listener.Addr().String(), stop
	s.http.Handler = http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { s.serve(ctx, w, r) })
	s.http.ReadHeaderTimeout, s.http.IdleTimeout = writeTimeout, time.Minute
	s.running.Go(func() { _ = s.http.Serve(listener) }) // it retries what can be retried
	return s, nil
}

// Addr returns the host and port to enter in the monitor's settings.
func (s *Server) Addr() string { return s.addr }

// Close disconnects the monitors, and brings back observers that they have
// moved. Closing twice is harmless. Do not call it from an observer.
func (s *Server) Close() error {
	s.mu.Lock()
	s.closed = true
	s.mu.Unlock()
	s.stop()
	err := s.http.Close()
	s.running.Wait()
	if err != nil {
		return fmt.Errorf("redux: %w", err)
	}
	return nil
}

func (s *Server) serve(ctx context.Context, w http.ResponseWriter, r *http.Request) {
	if err := s.guard.CheckSocket(r); err != nil {
		http.Error(w, "redux: "+err.Error()+": connect to localhost, and pass the monitor's origin to redux.TrustOrigin", http.StatusForbidden)
		return
	}
	if r.URL.Path != "/socketcluster/" {
		http.Error(w, "redux: there is no page here: enter this host and port in the settings of the Redux DevTools monitor", http.StatusNotFound)
		return
	}
	if !s.admit() {
		http.Error(w, fmt.Sprintf("redux: %d monitors are connected: close one", maxMonitors), http.StatusServiceUnavailable)
		return
	}
	defer s.release()
	conn, err := websocket.Accept(w, r, &websocket.AcceptOptions{InsecureSkipVerify: true}) // the guard has checked the origin
	if err != nil {
		return // Accept has answered
	}
	newSession(s, socket{conn}).run(ctx)
}

func (s *Server) admit() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed || s.monitors == maxMonitors {
		return false
	}
	s.monitors++
	s.running.Add(1)
	return true
}

func (s *Server) release() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.monitors--
	s.running.Done()
}
