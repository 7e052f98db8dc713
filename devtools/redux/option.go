package redux

import (
	"fmt"

	"github.com/pawl/pawl/internal/httpguard"
)

// Option configures [Listen].
type Option func(*config) error

type config struct {
	title      string
	control    bool
	maxEntries int
	guard      httpguard.Guard
}

// Control lets monitors dispatch commands, and move the app's observers to the
// state that they show. There is no login: any program on the machine can.
func Control() Option { return func(c *config) error { c.control = true; return nil } }

// Title sets the name by which the monitor lists the app. The default is the
// program's file name.
func Title(title string) Option { return func(c *config) error { c.title = title; return nil } }

// MaxEntries sets how many of the log's newest entries a monitor lists. The
// default is 50. The monitor holds a whole state for each.
func MaxEntries(n int) Option {
	return func(c *config) error {
		if c.maxEntries = n; n < 1 {
			return fmt.Errorf("MaxEntries is %d: pass a positive number", n)
		}
		return nil
	}
}

// TrustOrigin lets in a monitor whose page has this origin, such as a Firefox
// extension's "moz-extension://ID". Pages from a loopback address and the
// extension from the Chrome Web Store are let in anyway.
func TrustOrigin(origin string) Option {
	return func(c *config) error { return c.guard.Trust(origin) }
}
