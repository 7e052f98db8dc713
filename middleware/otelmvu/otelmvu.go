// Package otelmvu traces and measures commands and effects with OpenTelemetry.
//
//	p := mvu.NewProvider(mvu.Use(otelmvu.New()))
//
// A command's span is a child of the span in the context that it was dispatched
// with, an effect's of its command's, and so on down the causal chain. States and
// the fields of commands are never recorded, and secrets are masked in errors.
package otelmvu

import (
	"go.opentelemetry.io/otel"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/metric"
	"go.opentelemetry.io/otel/trace"

	"github.com/pawl/pawl/mvu"
)

const scopeName = "github.com/pawl/pawl/middleware/otelmvu"

const (
	storeKey    = attribute.Key("mvu.store")
	commandKey  = attribute.Key("mvu.command")
	effectKey   = attribute.Key("mvu.effect")
	outcomeKey  = attribute.Key("mvu.outcome")
	seqKey      = attribute.Key("mvu.seq")
	causeKey    = attribute.Key("mvu.cause")
	attemptKey  = attribute.Key("mvu.attempt")
	standingKey = attribute.Key("mvu.standing")
)

// Option configures [New].
type Option func(*config)

type config struct {
	tracers trace.TracerProvider
	meters  metric.MeterProvider
	label   func(string) string
}

// TracerProvider sets where spans go. The default, and nil, is the global provider.
func TracerProvider(p trace.TracerProvider) Option { return func(c *config) { c.tracers = p } }

// MeterProvider sets where metrics go. The default, and nil, is the global provider.
func MeterProvider(p metric.MeterProvider) Option { return func(c *config) { c.meters = p } }

// Label sets how the name of a store or an effect becomes a metric's label, which
// should hold no id. The default, and nil, splits a name at slashes and spaces, and
// puts * for each part that has a digit: "cart/42" becomes "cart/*".
//
// Whatever fn returns, labels are bounded: past 100 stores, 100 effects or 1,000
// pairs of a store and a command or effect, new ones are counted as "_other".
// fn may be called from several goroutines at once.
func Label(fn func(name string) string) Option { return func(c *config) { c.label = fn } }

// New returns middleware that records a span and metrics for each command and
// each effect. Pass it first to [mvu.Use], so that it sees the vetoes of other
// middleware, and they see its span. It may serve any number of providers.
func New(opts ...Option) mvu.Middleware {
	var c config
	for _, opt := range opts {
		if opt != nil {
			opt(&c)
		}
	}
	if c.tracers == nil {
		c.tracers = otel.GetTracerProvider()
	}
	if c.meters == nil {
		c.meters = otel.GetMeterProvider()
	}
	if c.label == nil {
		c.label = withoutIDs
	}
	return &telemetry{tracer: c.tracers.Tracer(scopeName), metrics: newMetrics(c.meters.Meter(scopeName)), labels: newLabels(c.label)}
}

type telemetry struct {
	tracer  trace.Tracer
	metrics metrics
	labels  *labels
}

var (
	_ mvu.Committer     = (*telemetry)(nil)
	_ mvu.EffectWrapper = (*telemetry)(nil)
)
