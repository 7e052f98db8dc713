package middleware_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/zap"
	"go.uber.org/zap/zapcore"

	"github.com/pawl/pawl/internal/peer"
	"github.com/pawl/pawl/middleware"
	"github.com/pawl/pawl/mvu"
)

type (
	Add struct {
		mvu.Cmd[int]
		By int
	}
	Ring  struct{ mvu.Cmd[int] }
	Crash struct{ mvu.Cmd[int] }
	LogIn struct {
		mvu.Cmd[int]
		User     string
		Password string `mvu:"secret"`
	}
)

var errNegative = errors.New("negative")

func newCounter(t *testing.T, mw ...mvu.Middleware) *mvu.Store[int] {
	p := mvu.NewProvider(mvu.Use(mw...), mvu.OnError(func(err error) { t.Error(err) }))
	t.Cleanup(func() { assert.NoError(t, p.Close()) })
	s, err := mvu.NewStore(p, "n", 0,
		mvu.Try(func(n int, c Add) (int, error) {
			if c.By < 0 {
				return 0, errNegative
			}
			return n + c.By, nil
		}),
		mvu.Update(func(n int, _ Ring) (int, mvu.Effect[int], error) {
			return n, mvu.Run("bell", func(_ context.Context, send mvu.Send[int]) error { return send(Add{By: 1}) }), nil
		}),
		mvu.On(func(int, Crash) int { panic("boom") }),
		mvu.Try(func(_ int, c LogIn) (int, error) { return 0, fmt.Errorf("refused %v", c) }),
	)
	require.NoError(t, err)
	return s
}

type output struct{ bytes.Buffer }

func (o *output) lines() []string {
	return strings.FieldsFunc(o.String(), func(r rune) bool { return r == '\n' })
}

// newZap returns a logger that would add callers and stacks, if Log let it.
func newZap(level zapcore.LevelEnabler) (*zap.Logger, *output) {
	out := &output{}
	config := zap.NewDevelopmentEncoderConfig()
	config.TimeKey, config.ConsoleSeparator = "", " "
	core := zapcore.NewCore(zapcore.NewConsoleEncoder(config), zapcore.AddSync(out), level)
	return zap.New(core, zap.AddCaller(), zap.AddStacktrace(zap.WarnLevel)), out
}

// journal makes every commit wait for write.
type journal struct{ write func() error }

func (journal) Wrap(next mvu.Handler) mvu.Handler { return next }
func (journal) Prepare([]*mvu.Call) (any, error)  { return true, nil }
func (j journal) Write([]any) error               { return j.write() }

func TestLogEntries(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		logger, out := newZap(zap.InfoLevel)
		s := newCounter(t, middleware.Log(logger), middleware.Validate(),
			journal{func() error { time.Sleep(time.Millisecond); return nil }})
		require.NoError(t, mvu.Dispatch(s, Ring{}))
		require.NoError(t, s.Handle().Provider().Idle(t.Context()))
		require.ErrorIs(t, mvu.Dispatch(s, Add{By: -1}), errNegative)
		require.ErrorIs(t, mvu.Dispatch(s, Withdraw{}), middleware.ErrInvalid)
		require.NoError(t, mvu.Set(s, "reset", func(int) int { return 0 }))
		assert.Equal(t, []string{
			`INFO command committed {"store": "n", "command": "Ring", "seq": 1, "duration": "1ms", "effects": ["bell"]}`,
			`INFO command committed {"store": "n", "command": "Add", "seq": 2, "cause": 1, "duration": "1ms"}`,
			`WARN command failed {"store": "n", "command": "Add", "duration": "0s", "error": "negative"}`,
			`WARN command failed {"store": "n", "command": "Withdraw", "duration": "0s", "error": "middleware: invalid command Withdraw for store \"n\": no amount"}`,
			`INFO command committed {"store": "n", "command": "reset", "seq": 3, "duration": "1ms"}`,
		}, out.lines())
	})
}

func TestLogGivesTheFinalOutcome(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		logger, out := newZap(zap.InfoLevel)
		var s *mvu.Store[int]
		writes := []func() error{
			func() error { return errors.New("disk full") },
			func() error { return mvu.ErrUnknownOutcome },
			func() error {
				return errors.Join(peer.Commit(s.Handle().Provider(), 1, mvu.To(s, Add{By: 10})), mvu.ErrConflict)
			},
			func() error { return nil },
		}
		s = newCounter(t, middleware.Log(logger), journal{func() error {
			write := writes[0]
			writes = writes[1:]
			return write()
		}})
		require.Error(t, mvu.DispatchAll(t.Context(), mvu.To(s, Ring{}), mvu.To(s, Add{By: -1})))
		require.Error(t, mvu.Dispatch(s, Add{By: 1}))
		require.Error(t, mvu.Dispatch(s, Add{By: 1}))
		require.NoError(t, mvu.Dispatch(s, Add{By: 1}))
		assert.Equal(t, 11, s.State())
		assert.Equal(t, []string{
			`WARN command failed {"store": "n", "command": "Ring", "duration": "0s", "error": "mvu: the commit failed at a later step, Add on store \"n\""}`,
			`WARN command failed {"store": "n", "command": "Add", "duration": "0s", "error": "negative"}`,
			`WARN command failed {"store": "n", "command": "Add", "duration": "0s", "error": "disk full"}`,
			`ERROR command outcome unknown {"store": "n", "command": "Add", "duration": "0s", "error": "mvu: the outcome of the write is unknown"}`,
			`INFO command committed {"store": "n", "command": "Add", "seq": 1, "replicated": true}`,
			`INFO command committed {"store": "n", "command": "Add", "seq": 2, "attempt": 2, "duration": "0s"}`,
		}, out.lines())
	})
}

func TestLogLevelsCanChangeWhileRunning(t *testing.T) {
	level := zap.NewAtomicLevel()
	logger, out := newZap(level)
	s := newCounter(t, middleware.Log(logger, middleware.LogAtDebug()))
	for at, want := range map[zapcore.Level][]string{
		zap.DebugLevel: {"DEBUG", "WARN", "ERROR"},
		zap.InfoLevel:  {"WARN", "ERROR"},
		zap.ErrorLevel: {"ERROR"},
		zap.FatalLevel: nil,
	} {
		level.SetLevel(at)
		out.Reset()
		require.NoError(t, mvu.Dispatch(s, Add{By: 1}))
		require.Error(t, mvu.Dispatch(s, Add{By: -1}))
		require.Error(t, mvu.Dispatch(s, Crash{}))
		var got []string
		for _, line := range out.lines() {
			got = append(got, strings.Fields(line)[0])
		}
		assert.Equal(t, want, got, at)
	}
}

func TestLogThatIsOffAllocatesNothing(t *testing.T) {
	allocs := func(mw mvu.Middleware) float64 {
		s := newCounter(t, mw)
		return testing.AllocsPerRun(100, func() { _ = mvu.Dispatch(s, Add{}) })
	}
	passThrough := mvu.MiddlewareFunc(func(next mvu.Handler) mvu.Handler { return next })
	assert.Equal(t, int(allocs(passThrough)), int(allocs(middleware.Log(zap.NewNop(), middleware.LogPayloads()))))
}

func TestLogPayloads(t *testing.T) {
	logger, out := newZap(zap.InfoLevel)
	s := newCounter(t, middleware.Log(logger, middleware.LogPayloads()))
	require.Error(t, mvu.Dispatch(s, LogIn{User: "a\n\x1b[2J", Password: "hunter2"}))
	require.Error(t, mvu.Dispatch(s, LogIn{User: strings.Repeat("a", 70_000)}))
	require.NoError(t, mvu.Set(s, "jump", func(int) int { return 7 }))

	lines := out.lines()
	require.Len(t, lines, 3)
	assert.Contains(t, lines[0], `"error": "refused {{} a\n\u001b[2J [secret]}", "payload": {"User":"a\n\u001b[2J","Password":"[secret]"}}`)
	assert.True(t, strings.HasSuffix(lines[1], `"payload_size": 70033}`))
	assert.Contains(t, lines[2], `"payload": 7}`)
	assert.NotContains(t, out.String(), "hunter2")
}

func TestLogSinkThatDispatches(t *testing.T) {
	var s *mvu.Store[int]
	var got []error
	logger, _ := newZap(zap.InfoLevel)
	logger = logger.WithOptions(zap.Hooks(func(zapcore.Entry) error {
		got = append(got, mvu.Dispatch(s, Add{By: 100}))
		return nil
	}))
	for _, mw := range []mvu.Middleware{middleware.Validate(), journal{func() error { return nil }}} {
		s, got = newCounter(t, middleware.Log(logger), mw), nil
		require.NoError(t, mvu.Dispatch(s, Add{By: 1}))
		require.Len(t, got, 1)
		assert.ErrorIs(t, got[0], mvu.ErrReentrant)
		assert.Equal(t, 1, s.State())
	}
}

func TestLogAndObserversAgreeOnTheOrder(t *testing.T) {
	logger, out := newZap(zap.InfoLevel)
	s := newCounter(t, middleware.Log(logger, middleware.LogPayloads()))
	setTo := func(n int) { assert.NoError(t, mvu.Set(s, "set", func(int) int { return n })) }
	seen := make([][]int, 3)
	for i := range seen {
		s.Observe(func(c mvu.Change[int]) {
			seen[i] = append(seen[i], c.Next)
			if i == 0 && c.Next == 1 {
				setTo(2)
				setTo(3)
			}
		})
	}
	setTo(1)

	assert.Equal(t, [][]int{{1, 2, 3}, {1, 2, 3}, {1, 2, 3}}, seen)
	require.Len(t, out.lines(), 3)
	for i, line := range out.lines() {
		assert.Regexp(t, fmt.Sprintf(`"seq": %d, .* "payload": %[1]d}`, i+1), line)
	}
}

func TestLogIsInCommitOrderUnderLoad(t *testing.T) {
	logger, out := newZap(zap.InfoLevel)
	s := newCounter(t, middleware.Log(logger), journal{func() error { return nil }})
	var wg sync.WaitGroup
	for range 16 {
		wg.Go(func() {
			for range 20 {
				assert.NoError(t, mvu.Dispatch(s, Add{By: 1}))
			}
		})
	}
	wg.Wait()
	require.Len(t, out.lines(), 320)
	for i, line := range out.lines() {
		require.Contains(t, line, fmt.Sprintf(`"seq": %d,`, i+1))
	}
}
