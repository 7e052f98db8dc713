package middleware

import (
	"context"
	"encoding/json"
	"log/slog"
	"time"

	"go.uber.org/zap"
	"go.uber.org/zap/zapcore"
)

// sink is a logger of either library. Neither records a caller or a stack, which
// would point to this package and not to the dispatch.
type sink interface {
	enabled(context.Context, slog.Level) bool
	write(ctx context.Context, level slog.Level, message string, fields []slog.Attr)
}

type slogSink struct{ handler slog.Handler }

func (s slogSink) enabled(ctx context.Context, level slog.Level) bool {
	return s.handler.Enabled(ctx, level)
}

func (s slogSink) write(ctx context.Context, level slog.Level, message string, fields []slog.Attr) {
	record := slog.NewRecord(time.Now(), level, message, 0)
	record.AddAttrs(fields...)
	_ = s.handler.Handle(ctx, record) // as slog.Logger does: there is nowhere left to log it
}

type zapSink struct{ logger *zap.Logger }

func newZapSink(logger *zap.Logger) zapSink {
	return zapSink{logger.WithOptions(zap.WithCaller(false), zap.AddStacktrace(zapcore.FatalLevel))}
}

// zapLevel converts a named level: slog's are four apart, and both have Info at 0.
func zapLevel(level slog.Level) zapcore.Level { return zapcore.Level(level / 4) }

func (s zapSink) enabled(_ context.Context, level slog.Level) bool {
	return s.logger.Core().Enabled(zapLevel(level))
}

func (s zapSink) write(_ context.Context, level slog.Level, message string, fields []slog.Attr) {
	converted := make([]zap.Field, len(fields))
	for i, f := range fields {
		converted[i] = zapField(f)
	}
	s.logger.Log(zapLevel(level), message, converted...)
}

func zapField(f slog.Attr) zap.Field {
	switch f.Value.Kind() {
	case slog.KindString:
		return zap.String(f.Key, f.Value.String())
	case slog.KindUint64:
		return zap.Uint64(f.Key, f.Value.Uint64())
	case slog.KindDuration:
		return zap.Duration(f.Key, f.Value.Duration())
	}
	if raw, ok := f.Value.Any().(json.RawMessage); ok {
		return zap.Reflect(f.Key, raw) // embedded as JSON, not quoted
	}
	return zap.Any(f.Key, f.Value.Any())
}
