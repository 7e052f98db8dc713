package middleware_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"go.uber.org/goleak"

	"github.com/pawl/pawl/middleware"
	"github.com/pawl/pawl/mvu"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func TestBadArgumentsFailNewStore(t *testing.T) {
	for want, mw := range map[string]mvu.Middleware{
		"middleware: Log was given a nil logger: pass one, or zap.NewNop() to log nothing": middleware.Log(nil),
		"middleware: Slog was given a nil logger: pass one, such as slog.Default()":        middleware.Slog(nil),
		"middleware: GuardEvery was given 0: pass 1 or more, or leave Guard out":           middleware.Guard(middleware.GuardEvery(0)),
	} {
		p := mvu.NewProvider(mvu.Use(mw))
		_, err := mvu.NewStore(p, "n", 0)
		assert.EqualError(t, err, want)
		assert.NoError(t, p.Close())
	}
}
