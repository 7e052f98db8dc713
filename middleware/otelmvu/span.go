package otelmvu

import (
	"context"
	"errors"
	"strings"
	"sync/atomic"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/codes"
	"go.opentelemetry.io/otel/trace"

	"github.com/pawl/pawl/internal/value"
	"github.com/pawl/pawl/mvu"
)

const (
	// maxChain is the most spans that follow from one dispatch within one trace.
	// Without it, a timer that sets itself again would make a trace with no end.
	maxChain = 1000
	// maxMessage and maxStack are in bytes.
	maxMessage = 1 << 10
	maxStack   = 16 << 10
)

type outcome string

const (
	succeeded  outcome = "ok"
	failed     outcome = "error"
	panicked   outcome = "panic"
	unknown    outcome = "unknown"
	conflicted outcome = "conflict"
	replicated outcome = "replicated"
	cancelled  outcome = "cancelled"
)

func outcomeOf(err error) outcome {
	switch {
	case err == nil:
		return succeeded
	case errors.As(err, new(*mvu.PanicError)):
		return panicked
	}
	return failed
}

// chain counts the spans of one trace that follow from one dispatch.
type chain struct {
	trace trace.TraceID
	spans atomic.Int64
}

type chainKey struct{}

func chainOf(ctx context.Context) *chain {
	c, _ := ctx.Value(chainKey{}).(*chain)
	return c
}

// start begins a child of the span in parent, and puts it in ctx. If the chain is
// full, or detach is set, the span begins a new trace that links to the parent.
func (t *telemetry) start(ctx, parent context.Context, name string, detach bool, attrs ...attribute.KeyValue) (context.Context, trace.Span) {
	from, c := trace.SpanFromContext(parent), chainOf(parent)
	if c != nil && c.trace != from.SpanContext().TraceID() {
		c = nil // the app has moved to another trace, such as that of a message
	}
	opts := []trace.SpanStartOption{trace.WithAttributes(attrs...)}
	if detach || (c != nil && c.spans.Add(1) > maxChain) {
		c, opts = nil, append(opts, trace.WithNewRoot())
		if from.SpanContext().IsValid() {
			opts = append(opts, trace.WithLinks(trace.Link{SpanContext: from.SpanContext()}))
		}
	}
	ctx, span := t.tracer.Start(trace.ContextWithSpan(ctx, from), valid(name), opts...)
	if c == nil {
		c = &chain{trace: span.SpanContext().TraceID()}
		c.spans.Store(1)
	}
	return context.WithValue(ctx, chainKey{}, c), span
}

// recordError marks span as failed. It does not use Span.RecordError, which would
// take the text before the secrets of values are masked.
func recordError(span trace.Span, err error, values []any) {
	message, stack := value.Scrub(err.Error(), append(values, err)...), ""
	if errors.As(err, new(*mvu.PanicError)) {
		if i := strings.Index(message, "\n\ngoroutine "); i >= 0 {
			message, stack = message[:i], message[i+2:]
		}
	}
	message = shorten(message, maxMessage)
	attrs := []attribute.KeyValue{attribute.String("exception.message", message)}
	if stack != "" {
		attrs = append(attrs, attribute.String("exception.stacktrace", shorten(stack, maxStack)))
	}
	span.AddEvent("exception", trace.WithAttributes(attrs...))
	span.SetStatus(codes.Error, message)
}

func shorten(text string, limit int) string {
	if len(text) > limit {
		text = text[:limit] + "…"
	}
	return valid(text)
}

// valuesOf returns what the error of a call, or of its effect, could quote.
func valuesOf(calls ...*mvu.Call) []any {
	var values []any
	for _, c := range calls {
		values = append(values, c.Payload(), c.Prev(), c.Next())
	}
	return values
}
