package otelmvu

import (
	"context"
	"errors"
	"time"

	"go.opentelemetry.io/otel/trace"

	"github.com/pawl/pawl/mvu"
)

// callKey finds the call in its own context, for the effects that it starts.
type callKey struct{}

func (t *telemetry) Wrap(next mvu.Handler) mvu.Handler {
	return func(c *mvu.Call) error {
		began, sender := time.Now(), effectOf(c.Context())
		ctx, span := t.start(c.Context(), c.Context(), "command "+commandLabel(c), false,
			storeKey.String(c.Store()), commandKey.String(valid(c.Name())))
		c.Keep() // for the effects that it starts, or that sent it
		c.SetContext(context.WithValue(ctx, callKey{}, c))
		c.OnDone(func(c *mvu.Call, err error) {
			defer span.End()
			o := commandOutcome(err)
			t.measure(ctx, c, o, time.Since(began))
			describe(span, c, o)
			if err != nil && o != conflicted {
				sender.noteFailure(c)
				if span.IsRecording() {
					recordError(span, err, valuesOf(c))
				}
			}
		})
		return next(c)
	}
}

// Committed counts the commands of other nodes, which pass through no handler.
// Their spans are those nodes' to record.
func (t *telemetry) Committed(calls []*mvu.Call) {
	for _, c := range calls {
		if c.Origin() == mvu.Replicated {
			t.metrics.commands.Add(c.Context(), 1, t.labels.attributes(c.Store(), commandKey, commandLabel(c), replicated))
		}
	}
}

// commandLabel leaves out the label of a Set, which may be any text. Other names
// are those of the program's types.
func commandLabel(c *mvu.Call) string {
	if c.IsSet() {
		return "Set"
	}
	return c.Name()
}

func commandOutcome(err error) outcome {
	switch {
	case errors.Is(err, mvu.ErrUnknownOutcome):
		return unknown
	case errors.Is(err, mvu.ErrConflict):
		return conflicted
	}
	return outcomeOf(err)
}

func (t *telemetry) measure(ctx context.Context, c *mvu.Call, o outcome, took time.Duration) {
	if o == conflicted { // the command is reduced again, and counts then
		t.metrics.conflicts.Add(ctx, 1, t.labels.attributes(c.Store(), commandKey, commandLabel(c), ""))
		return
	}
	attrs := t.labels.attributes(c.Store(), commandKey, commandLabel(c), o)
	t.metrics.commands.Add(ctx, 1, attrs)
	t.metrics.commandDuration.Record(ctx, took.Seconds(), attrs)
}

func describe(span trace.Span, c *mvu.Call, o outcome) {
	if !span.IsRecording() {
		return
	}
	span.SetAttributes(outcomeKey.String(string(o)))
	if o == succeeded {
		span.SetAttributes(seqKey.Int64(int64(c.Seq())))
	}
	if c.Cause() != 0 {
		span.SetAttributes(causeKey.Int64(int64(c.Cause())))
	}
	if c.Attempt() > 1 {
		span.SetAttributes(attemptKey.Int(c.Attempt()))
	}
}
