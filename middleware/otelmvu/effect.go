package otelmvu

import (
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"go.opentelemetry.io/otel/attribute"

	"github.com/pawl/pawl/mvu"
)

// maxFailures bounds what is kept of an effect that retries for ever.
const maxFailures = 32

var errGoexit = errors.New("otelmvu: the effect's goroutine ended without returning")

func (t *telemetry) WrapEffect(ctx context.Context, info mvu.EffectInfo, run func(context.Context) error) error {
	began, name := time.Now(), t.labels.of(info.Name)
	attrs := []attribute.KeyValue{storeKey.String(info.Store), effectKey.String(valid(info.Name))}
	if info.Cause != 0 {
		attrs = append(attrs, causeKey.Int64(int64(info.Cause)))
	}
	if info.Standing {
		attrs = append(attrs, standingKey.Bool(true))
	}
	// A subscription outlives the request that happened to start it, and what it
	// sends is no part of that request, nor of each other.
	ctx, span := t.start(ctx, info.CauseContext, "effect "+name, info.Standing, attrs...)
	if info.Standing {
		chainOf(ctx).spans.Store(maxChain)
	}
	running := t.labels.attributes(info.Store, effectKey, name, "")
	t.metrics.running.Add(ctx, 1, running)

	e, o, err := new(runningEffect), panicked, errGoexit
	defer func() {
		defer span.End()
		ended := t.labels.attributes(info.Store, effectKey, name, o)
		t.metrics.running.Add(ctx, -1, running)
		t.metrics.effects.Add(ctx, 1, ended)
		if !info.Standing {
			t.metrics.effectDuration.Record(ctx, time.Since(began).Seconds(), ended)
		}
		span.SetAttributes(outcomeKey.String(string(o)))
		if (o == failed || o == panicked) && span.IsRecording() {
			recordError(span, err, e.values(ctx, info))
		}
	}()
	err = run(context.WithValue(ctx, runningEffectKey{}, e))
	o = outcomeOf(err)
	if o != panicked && ctx.Err() != nil && (err == nil || errors.Is(err, context.Canceled) || errors.Is(err, mvu.ErrClosed)) {
		o = cancelled
	}
	return err
}

// runningEffect remembers the failed commands of an effect, whose errors it may
// return as its own.
type runningEffect struct {
	mu       sync.Mutex
	failures []*mvu.Call
}

type runningEffectKey struct{}

func effectOf(ctx context.Context) *runningEffect {
	e, _ := ctx.Value(runningEffectKey{}).(*runningEffect)
	return e
}

// noteFailure does nothing if e is nil, as for a command from outside.
func (e *runningEffect) noteFailure(c *mvu.Call) {
	if e == nil {
		return
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	if len(e.failures) == maxFailures { // the first is the likeliest to be returned, after the last
		e.failures = slices.Delete(e.failures, 1, 2)
	}
	e.failures = append(e.failures, c)
}

// values returns what the effect's error could quote.
func (e *runningEffect) values(ctx context.Context, info mvu.EffectInfo) []any {
	e.mu.Lock()
	values := valuesOf(e.failures...)
	e.mu.Unlock()
	if cause, ok := info.CauseContext.Value(callKey{}).(*mvu.Call); ok {
		values = append(values, valuesOf(cause)...)
	}
	if p := mvu.ProviderOf(ctx); p != nil {
		values = append(values, p.Snapshot().States[info.Store])
	}
	return values
}
