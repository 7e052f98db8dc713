package middleware

import (
	"errors"
	"log/slog"
	"time"

	"go.uber.org/zap"

	"github.com/pawl/pawl/internal/value"
	"github.com/pawl/pawl/mvu"
)

// maxPayload is the most JSON, in bytes, that one entry carries.
const maxPayload = 64 << 10

// Log writes one entry for each command, once its outcome is final: at Info if it
// was committed, at Warn if it failed, and at Error after a panic or a write whose
// outcome is unknown. With those levels off it does no other work.
//
// Pass it first to [mvu.Use], since it cannot see a command that middleware
// before it refuses. Entries are written in commit order while other commands
// wait, so a slow sink slows the provider, and a sink that dispatches gets
// [mvu.ErrReentrant].
func Log(logger *zap.Logger, opts ...LogOption) mvu.Middleware {
	if logger == nil {
		return misuse{errors.New("middleware: Log was given a nil logger: pass one, or zap.NewNop() to log nothing")}
	}
	return newCommandLog(newZapSink(logger), opts)
}

// Slog is [Log] for a log/slog logger. Its handler gets the command's context.
func Slog(logger *slog.Logger, opts ...LogOption) mvu.Middleware {
	if logger == nil {
		return misuse{errors.New("middleware: Slog was given a nil logger: pass one, such as slog.Default()")}
	}
	return newCommandLog(slogSink{logger.Handler()}, opts)
}

// LogOption configures [Log] and [Slog].
type LogOption func(*commandLog)

// LogPayloads adds each command's fields to its entry, as JSON, with those tagged
// `mvu:"secret"` masked. For [mvu.Set] the payload is the new state. One of more
// than 64 KiB is left out, and its size given instead.
func LogPayloads() LogOption { return func(l *commandLog) { l.payloads = true } }

// LogAtDebug lowers committed commands from Info to Debug. Failures keep their
// levels.
func LogAtDebug() LogOption { return func(l *commandLog) { l.committed = slog.LevelDebug } }

type commandLog struct {
	sink      sink
	committed slog.Level
	payloads  bool
}

func newCommandLog(s sink, opts []LogOption) *commandLog {
	l := &commandLog{sink: s, committed: slog.LevelInfo}
	for _, opt := range opts {
		if opt != nil {
			opt(l)
		}
	}
	return l
}

func (l *commandLog) Wrap(next mvu.Handler) mvu.Handler {
	untimed := func(c *mvu.Call, err error) { l.write(c, err, time.Time{}) }
	return func(c *mvu.Call) error {
		switch ctx := c.Context(); {
		case l.sink.enabled(ctx, l.committed):
			start := time.Now()
			c.OnDone(func(c *mvu.Call, err error) { l.write(c, err, start) })
		case l.sink.enabled(ctx, slog.LevelError):
			c.OnDone(untimed) // few commands will be logged, so none pays for the clock
		}
		return next(c)
	}
}

// Committed logs the commands of other nodes, which pass through no handler.
func (l *commandLog) Committed(calls []*mvu.Call) {
	for _, c := range calls {
		if c.Origin() == mvu.Replicated {
			l.write(c, nil, time.Time{})
		}
	}
}

func (l *commandLog) write(c *mvu.Call, err error, start time.Time) {
	level, message := l.committed, "command committed"
	if err != nil {
		if errors.Is(err, mvu.ErrConflict) {
			return // the command is reduced again, and that attempt is logged
		}
		level, message = failure(err)
	}
	if l.sink.enabled(c.Context(), level) {
		l.sink.write(c.Context(), level, message, l.fields(c, err, start))
	}
}

func failure(err error) (slog.Level, string) {
	if errors.Is(err, mvu.ErrUnknownOutcome) {
		return slog.LevelError, "command outcome unknown"
	}
	if errors.As(err, new(*mvu.PanicError)) {
		return slog.LevelError, "command failed"
	}
	return slog.LevelWarn, "command failed"
}

func (l *commandLog) fields(c *mvu.Call, err error, start time.Time) []slog.Attr {
	fields := append(make([]slog.Attr, 0, 6), slog.String("store", c.Store()), slog.String("command", c.Name()))
	if err == nil {
		fields = append(fields, slog.Uint64("seq", c.Seq()))
	}
	if c.Cause() != 0 {
		fields = append(fields, slog.Uint64("cause", c.Cause()))
	}
	if c.Attempt() > 1 {
		fields = append(fields, slog.Int("attempt", c.Attempt()))
	}
	if c.Origin() == mvu.Replicated {
		fields = append(fields, slog.Bool("replicated", true))
	}
	if !start.IsZero() {
		fields = append(fields, slog.Duration("duration", time.Since(start)))
	}
	if err != nil {
		// As text, since a sink could print the fields of the error itself.
		fields = append(fields, slog.String("error", value.Scrub(err.Error(), err, c.Command(), c.Prev(), c.Next())))
	} else if effects := c.Effects(); len(effects) > 0 {
		fields = append(fields, slog.Any("effects", effects))
	}
	if l.payloads {
		if payload := value.JSON(c.Payload()); len(payload) <= maxPayload {
			fields = append(fields, slog.Any("payload", payload))
		} else {
			fields = append(fields, slog.Int("payload_size", len(payload)))
		}
	}
	return fields
}
