package mvutest

import (
	"testing"
	"testing/synctest"

	"github.com/pawl/pawl/internal/guard"
	"github.com/pawl/pawl/mvu"
)

// NewProvider returns a provider for the stores under test, and closes it when
// the test ends. Call it inside [synctest.Test], with that function's t.
//
// The provider runs middleware.Guard, so each reducer, and each function given
// to [mvu.Set], runs several times for one command. What would go to
// [mvu.OnError] fails the test, unless [ReceiveError] takes it.
func NewProvider(t testing.TB, opts ...Option) *mvu.Provider {
	t.Helper()
	if !inBubble() {
		t.Fatal("mvutest: NewProvider needs virtual time: call it inside synctest.Test(t, func(t *testing.T) { ... })")
	}
	r := &recorder{
		config:  config{restored: map[string]any{}},
		lines:   map[uint64]string{},
		running: map[*effect]struct{}{},
	}
	for _, opt := range opts {
		if opt != nil {
			opt(&r.config)
		}
	}
	// The recorder goes first, to see what the app's middleware vetoes.
	chain := append([]mvu.Middleware{r}, r.middleware...)
	if !r.unguarded {
		chain = append(chain, guard.New(1))
	}
	p := mvu.NewProvider(mvu.Use(chain...), mvu.OnError(r.onError))
	mvu.Provide(p, r)
	line := callerLine()
	t.Cleanup(func() { r.finish(t, p, line) })
	return p
}

func inBubble() (ok bool) {
	defer func() { ok = recover() == nil }()
	synctest.Wait()
	return true
}

// Option configures [NewProvider].
type Option func(*config)

type config struct {
	middleware []mvu.Middleware
	restored   map[string]any // by store name
	lenient    bool
	unguarded  bool
	inert      bool
}

// Use adds the app's middleware, in the order of [mvu.Use]. Guard comes after it.
func Use(mw ...mvu.Middleware) Option {
	return func(c *config) { c.middleware = append(c.middleware, mw...) }
}

// Lenient makes the test check only what it mentions. Commands need not be
// received, and effects may be left running. Errors still fail it.
//
// A function that describes a change gets the state after the command rather
// than before it, and passes if it leaves that as it is. So it must assign
// values (s.N = 2) and not adjust them (s.N++).
func Lenient() Option { return func(c *config) { c.lenient = true } }

// WithoutGuard leaves out middleware.Guard: for a state that is too large for
// it, or a test that counts the calls of a reducer.
func WithoutGuard() Option { return func(c *config) { c.unguarded = true } }

// WithoutEffects runs no effect and no subscription. The test sends their
// commands itself, as when it repeats a recorded log.
func WithoutEffects() Option { return func(c *config) { c.inert = true } }

// Restored makes the store with this full name open with state, as it would
// after a restart: [mvu.Repair], Lifecycle.Start and subscriptions all see it.
// The test fails if no such store opens.
func Restored[S any](store string, state S) Option {
	return func(c *config) { c.restored[store] = state }
}
