package bench

import (
	"io"
	"log/slog"
	"strconv"
	"testing"

	"go.uber.org/zap"
	"go.uber.org/zap/zapcore"

	"github.com/pawl/pawl/middleware"
	"github.com/pawl/pawl/mvu"
)

// shelf is a state whose size can vary while the reducer's work stays the same,
// so that any growth in time is the middleware's.
type shelf struct {
	Visits int
	Books  []shelfBook
}

type shelfBook struct {
	Title string
	Tags  []string
}

type visitShelf struct {
	mvu.Cmd[shelf]
	By int
}

func benchmarkMiddleware(b *testing.B, name string, books int, mw mvu.Middleware) {
	b.Run(name, func(b *testing.B) {
		p := mvu.NewProvider(mvu.Use(mw))
		defer p.Close()
		initial := shelf{Books: make([]shelfBook, books)}
		for i := range initial.Books {
			initial.Books[i] = shelfBook{Title: strconv.Itoa(i), Tags: []string{"new"}}
		}
		store, err := mvu.NewStore(p, "shelf", initial, mvu.On(func(s shelf, c visitShelf) shelf {
			s.Visits += c.By
			return s
		}))
		if err != nil {
			b.Fatal(err)
		}
		b.ReportAllocs()
		for b.Loop() {
			if err := mvu.Dispatch(store, visitShelf{By: 1}); err != nil {
				b.Fatal(err)
			}
		}
		if got := store.State().Visits; got != b.N {
			b.Fatalf("%d commands were reduced, want %d", got, b.N)
		}
	})
}

// BenchmarkLog compares a dispatch through the log with one through middleware
// that does nothing.
func BenchmarkLog(b *testing.B) {
	at := func(level zapcore.Level) *zap.Logger {
		return zap.New(zapcore.NewCore(zapcore.NewJSONEncoder(zap.NewProductionEncoderConfig()), zapcore.AddSync(io.Discard), level))
	}
	benchmarkMiddleware(b, "pass-through", 0, mvu.MiddlewareFunc(func(next mvu.Handler) mvu.Handler {
		return func(c *mvu.Call) error { return next(c) }
	}))
	benchmarkMiddleware(b, "off", 0, middleware.Log(at(zap.FatalLevel), middleware.LogPayloads()))
	benchmarkMiddleware(b, "failures-only", 0, middleware.Log(at(zap.WarnLevel), middleware.LogPayloads()))
	benchmarkMiddleware(b, "on", 0, middleware.Log(at(zap.InfoLevel)))
	benchmarkMiddleware(b, "payloads", 0, middleware.Log(at(zap.InfoLevel), middleware.LogPayloads()))
	benchmarkMiddleware(b, "slog-off", 0, middleware.Slog(slog.New(slog.DiscardHandler)))
	benchmarkMiddleware(b, "slog-on", 0, middleware.Slog(slog.New(slog.NewJSONHandler(io.Discard, nil))))
}

// BenchmarkGuard shows how the guard's cost grows with the state, and what
// sampling saves.
func BenchmarkGuard(b *testing.B) {
	for _, books := range []int{0, 100, 10_000} {
		name := "items=" + strconv.Itoa(books)
		benchmarkMiddleware(b, name+"/every=1", books, middleware.Guard())
		benchmarkMiddleware(b, name+"/every=100", books, middleware.Guard(middleware.GuardEvery(100)))
	}
}
