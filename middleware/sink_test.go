package middleware_test

import (
	"context"
	"encoding/json"
	"log/slog"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/zap"
	"go.uber.org/zap/zapcore"

	"github.com/pawl/pawl/middleware"
	"github.com/pawl/pawl/mvu"
)

func TestBothLibrariesGetTheSameEntries(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var fromZap, fromSlog output
		config := zapcore.EncoderConfig{
			MessageKey: "msg", LevelKey: "level",
			EncodeLevel: zapcore.CapitalLevelEncoder, EncodeDuration: zapcore.NanosDurationEncoder,
		}
		s := newCounter(t,
			middleware.Log(zap.New(zapcore.NewCore(zapcore.NewJSONEncoder(config), zapcore.AddSync(&fromZap), zap.InfoLevel)), middleware.LogPayloads()),
			middleware.Slog(slog.New(slog.NewJSONHandler(&fromSlog, &slog.HandlerOptions{ReplaceAttr: withoutClock})), middleware.LogPayloads()))
		require.NoError(t, mvu.Dispatch(s, Ring{}))
		synctest.Wait()
		require.Error(t, mvu.Dispatch(s, LogIn{User: "ann", Password: "hunter2"}))
		require.Error(t, mvu.Dispatch(s, Crash{}))

		require.Len(t, fromZap.lines(), 4)
		require.Len(t, fromSlog.lines(), 4)
		for i, line := range fromZap.lines() {
			var want, got map[string]any
			require.NoError(t, json.Unmarshal([]byte(line), &want))
			require.NoError(t, json.Unmarshal([]byte(fromSlog.lines()[i]), &got))
			delete(want, "duration")
			assert.Equal(t, want, got)
		}
	})
}

type requestID struct{}

type contextHandler struct {
	slog.Handler
	seen *[]any
}

func (h contextHandler) Handle(ctx context.Context, _ slog.Record) error {
	*h.seen = append(*h.seen, ctx.Value(requestID{}))
	return nil
}

func TestSlogHandlerGetsTheContext(t *testing.T) {
	var seen []any
	handler := contextHandler{slog.NewTextHandler(&output{}, &slog.HandlerOptions{Level: slog.LevelWarn}), &seen}
	s := newCounter(t, middleware.Slog(slog.New(handler)))
	require.NoError(t, mvu.DispatchContext(context.WithValue(t.Context(), requestID{}, "below the level"), s, Add{By: 1}))
	require.Error(t, mvu.DispatchContext(context.WithValue(t.Context(), requestID{}, "r7"), s, Add{By: -1}))
	assert.Equal(t, []any{"r7"}, seen)
}
