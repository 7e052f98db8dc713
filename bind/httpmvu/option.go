package httpmvu

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"time"

	"github.com/pawl/pawl/internal/httpguard"
)

// Option configures a handler. One list may be given to all of an app's handlers:
// each ignores those that do not concern it.
type Option func(*config) error

type config struct {
	guard     httpguard.Guard
	authorize []func(*http.Request, string) error
	statuses  []errorStatus
	actions   map[string]func(context.Context) error
	onError   func(error)
	heartbeat time.Duration
	maxBody   int64
}

type errorStatus struct {
	target error
	code   int
}

func newConfig(opts []Option) (*config, error) {
	c := &config{
		onError:   func(err error) { slog.Error("httpmvu: a request failed", "error", err.Error()) },
		actions:   map[string]func(context.Context) error{},
		heartbeat: 15 * time.Second,
		maxBody:   1 << 20,
	}
	for _, opt := range opts {
		if opt == nil {
			continue
		}
		if err := opt(c); err != nil {
			return nil, fmt.Errorf("httpmvu: %w", err)
		}
	}
	return c, nil
}

// Authorize asks check about each request, before its body is read. command is
// the name that was posted to, or empty for a stream, which is checked only as it
// connects. An error refuses the request with 403, unless [ErrorStatus] gives it
// another code. If there are several checks, all must pass.
//
// A rule that needs the command's fields belongs in the provider's middleware,
// which gets the request's context.
func Authorize(check func(r *http.Request, command string) error) Option {
	return func(c *config) error {
		if check == nil {
			return errors.New("the function given to Authorize is nil: pass one, or leave the option out")
		}
		c.authorize = append(c.authorize, check)
		return nil
	}
}

// Action adds to the allow-list of [Commands] a name that calls fn, for what is
// not one command, such as the Undo method of an undo.History. It takes no fields.
// fn gets the request's context, and its error is answered as that of a dispatch.
func Action(name string, fn func(context.Context) error) Option {
	return func(c *config) error {
		if name == "" || fn == nil || c.actions[name] != nil {
			return fmt.Errorf("cannot add the action %q: give each a function and a name of its own", name)
		}
		c.actions[name] = fn
		return nil
	}
}

// ErrorStatus answers with code, and the error's text, when a dispatch or an
// [Authorize] check fails with an error that matches target. The first match wins.
// It does not apply to a panic or a failed write, whose text is never shown.
func ErrorStatus(target error, code int) Option {
	return func(c *config) error {
		if target == nil || code < 400 || code > 599 {
			return fmt.Errorf("ErrorStatus cannot use its arguments: pass an error and a code from 400 to 599 (it got %d)", code)
		}
		c.statuses = append(c.statuses, errorStatus{target, code})
		return nil
	}
}

// TrustOrigin accepts commands from pages of an origin, such as
// "https://app.example.com", and lets a loopback server answer to its host name,
// as one behind a reverse proxy must. It sets no CORS headers.
func TrustOrigin(origin string) Option {
	return func(c *config) error { return c.guard.Trust(origin) }
}

// OnError sets the handler for failures whose cause the client is not told, such
// as a panic, a failed write or a failed render. It may be called from several
// goroutines at once. The default logs to slog.Default.
func OnError(handle func(error)) Option {
	return func(c *config) error {
		if handle == nil {
			return errors.New("the function given to OnError is nil: pass one, or leave the option out")
		}
		c.onError = handle
		return nil
	}
}

// Heartbeat sets how often a stream sends a comment, which keeps proxies from
// closing it and finds clients that have vanished. The default is 15 seconds.
func Heartbeat(d time.Duration) Option {
	return func(c *config) error {
		if d <= 0 {
			return fmt.Errorf("the heartbeat is %v: pass a positive duration", d)
		}
		c.heartbeat = d
		return nil
	}
}

// MaxBody sets the size in bytes of the largest command. The default is 1 MiB.
func MaxBody(n int64) Option {
	return func(c *config) error {
		if n <= 0 {
			return fmt.Errorf("the body limit is %d: pass a positive number of bytes", n)
		}
		c.maxBody = n
		return nil
	}
}
