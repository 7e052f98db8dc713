package redux

import (
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"github.com/pawl/pawl/devtools"
)

// refreshInterval is the least time between two updates of a busy app's list.
const refreshInterval = 100 * time.Millisecond

// session is one monitor. Only run's goroutine uses its fields.
type session struct {
	*Server
	socket socket
	view
	stores  []devtools.Store // when the whole list was last sent
	started bool
	endTrip func() // set once it has taken the app's observers from the live state
}

func newSession(s *Server, socket socket) *session {
	return &session{Server: s, socket: socket, view: newView(s.recorder.Log(), 0)}
}

// run serves the monitor until either side goes. The app never waits for it: a
// monitor that stalls is only further behind in the log.
func (s *session) run(ctx context.Context) {
	ctx, cancel := context.WithCancel(ctx)
	var helpers sync.WaitGroup
	defer func() {
		cancel()
		_ = s.socket.conn.CloseNow() // it may be closed already
		helpers.Wait()
		s.resume()
	}()
	s.socket.conn.SetReadLimit(maxFrame)

	requests, changed := make(chan request), make(chan struct{}, 1)
	helpers.Go(func() {
		defer cancel()
		for {
			r, err := s.socket.next(ctx)
			if err != nil {
				return
			}
			select {
			case requests <- r:
			case <-ctx.Done():
			}
		}
	})
	helpers.Go(func() {
		for pause(ctx, pingInterval) && s.socket.ping(ctx) == nil { //nolint:revive // the condition does the work
		}
	})
	helpers.Go(func() {
		for revision := uint64(0); pause(ctx, refreshInterval); {
			status, err := s.recorder.Log().Wait(ctx, revision)
			if err != nil {
				return
			}
			revision = status.Revision
			select {
			case changed <- struct{}{}:
			default:
			}
		}
	})

	for {
		var err error
		select {
		case r := <-requests:
			err = s.handle(ctx, r)
		case <-changed:
			err = s.catchUp(ctx)
		case <-ctx.Done():
			return
		}
		if err != nil && s.socket.publish(ctx, message{Type: "ERROR", Payload: err.Error()}) != nil {
			return
		}
	}
}

func pause(ctx context.Context, d time.Duration) bool {
	select {
	case <-time.After(d):
		return true
	case <-ctx.Done():
		return false
	}
}

// sendAll replaces the monitor's list.
func (s *session) sendAll(ctx context.Context) error {
	s.stores = s.log.Stores()
	first, rows, err := s.rows(ctx, s.base, s.maxEntries)
	if err != nil {
		return err
	}
	s.listed = nil
	s.list(rows, s.maxEntries)
	features := map[string]any{
		"jump": true, "skip": true, "pause": true, "export": "custom", "import": "custom", "dispatch": s.control,
	}
	return s.socket.publish(ctx, message{
		Type: "STATE", Payload: forScript(s.lifted(first, rows)),
		LibConfig: &libConfig{Name: s.title, Features: features, ActionCreators: s.creators()},
	})
}

// catchUp adds the commands that have come since the monitor was last told.
func (s *session) catchUp(ctx context.Context) error {
	if !s.started || s.paused {
		return nil
	}
	idle := s.log.Status().Last == s.seen
	if len(s.listed) == 0 && (!idle || !slices.Equal(s.stores, s.log.Stores())) { // the first state has the stores that are open
		return s.refresh(ctx)
	}
	if idle {
		return nil
	}
	_, rows, err := s.rows(ctx, s.seen, s.maxEntries)
	if err != nil || len(rows) == 0 {
		return err
	}
	if len(rows) == s.maxEntries || s.cut {
		return s.refresh(ctx)
	}
	s.list(rows, s.maxEntries)
	for _, r := range rows {
		if err := s.socket.publish(ctx, message{
			Type: "ACTION", Action: forScript(r.action), Payload: forScript(r.State), NextActionID: r.id + 1, MaxAge: s.maxEntries + 1,
		}); err != nil {
			return err
		}
	}
	if s.cursor != nil {
		return nil
	}
	return s.follow(ctx)
}

// refresh brings both the monitor and the app's observers into line with the view.
func (s *session) refresh(ctx context.Context) error {
	if err := s.sendAll(ctx); err != nil {
		return err
	}
	return s.follow(ctx)
}

// follow shows the app's observers the state that the monitor is at.
func (s *session) follow(ctx context.Context) error {
	if !s.control {
		return nil
	}
	if s.cursor == nil && s.log == s.recorder.Log() {
		s.resume()
		return nil
	}
	seq := devtools.Latest
	if s.cursor != nil {
		seq = s.cursor.seq
	}
	endTrip, err := s.recorder.Travel(ctx, s.log, seq)
	if err == nil {
		s.endTrip = endTrip
	} else if errors.Is(err, devtools.ErrNotKept) && s.cursor != nil {
		s.cursor = nil // so that it is reported once
	}
	return err
}

func (s *session) resume() {
	if s.endTrip != nil {
		s.endTrip()
		s.endTrip = nil
	}
}
