package inspector

import (
	"errors"
	"fmt"
	"net/http"

	"github.com/pawl/pawl/internal/httpguard"
)

// Option configures a [Handler].
type Option func(*config) error

type config struct {
	title     string
	control   bool
	authorize []func(*http.Request, bool) error
	maxImport int64
	guard     httpguard.Guard
}

// Control lets the page dispatch commands, and move the app's observers into the
// past. Without it, nothing done in the page reaches the app.
func Control() Option { return func(c *config) error { c.control = true; return nil } }

// Authorize has every request checked. An error refuses it with 403 Forbidden,
// and its text is shown to the client. control is true for a request that would
// change the app, and when the page asks whether it may; so some users can be
// let in only to read. If there are several checks, all must pass.
//
// With it the inspector also answers on addresses other than loopback.
func Authorize(check func(r *http.Request, control bool) error) Option {
	return func(c *config) error {
		if check == nil {
			return errors.New("the function for Authorize is nil: pass one, or leave out Authorize")
		}
		c.authorize = append(c.authorize, check)
		return nil
	}
}

// TrustOrigin names an origin, such as "https://admin.example.com", under which a
// proxy serves the inspector. The proxy makes it reachable from other machines,
// so check users there or with [Authorize].
func TrustOrigin(origin string) Option {
	return func(c *config) error { return c.guard.Trust(origin) }
}

// Title sets the name in the page's heading. The default is the program's file name.
func Title(title string) Option {
	return func(c *config) error { c.title = title; return nil }
}

// MaxImport caps the size in bytes of a file opened from the page, which the app
// then holds in memory. The default is 64 MiB, and zero turns importing off.
func MaxImport(n int64) Option {
	return func(c *config) error {
		if c.maxImport = n; n < 0 {
			return fmt.Errorf("MaxImport is %d: pass a size in bytes, or zero", n)
		}
		return nil
	}
}
