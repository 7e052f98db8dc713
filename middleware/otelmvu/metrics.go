package otelmvu

import (
	"errors"

	"go.opentelemetry.io/otel"
	"go.opentelemetry.io/otel/metric"
)

type metrics struct {
	commands, conflicts, effects    metric.Int64Counter
	commandDuration, effectDuration metric.Float64Histogram
	running                         metric.Int64UpDownCounter
}

func newMetrics(meter metric.Meter) metrics {
	var m metrics
	var errs [6]error
	m.commands, errs[0] = meter.Int64Counter("mvu.commands", metric.WithUnit("{command}"),
		metric.WithDescription("Commands whose outcome is final."))
	m.conflicts, errs[1] = meter.Int64Counter("mvu.conflicts", metric.WithUnit("{attempt}"),
		metric.WithDescription("Attempts that another writer overtook, and that were reduced again."))
	m.effects, errs[2] = meter.Int64Counter("mvu.effects", metric.WithUnit("{effect}"),
		metric.WithDescription("Effects that have ended."))
	// The SDK's own buckets are meant for milliseconds.
	m.commandDuration, errs[3] = meter.Float64Histogram("mvu.command.duration", metric.WithUnit("s"),
		metric.WithDescription("Time from a command's reaching the middleware to its outcome, the journal's write included."),
		metric.WithExplicitBucketBoundaries(1e-5, 5e-5, 1e-4, 5e-4, 0.001, 0.005, 0.01, 0.05, 0.1, 0.5, 1, 5))
	m.effectDuration, errs[4] = meter.Float64Histogram("mvu.effect.duration", metric.WithUnit("s"),
		metric.WithDescription("Time for which an effect ran, unless it was a subscription."),
		metric.WithExplicitBucketBoundaries(0.001, 0.005, 0.01, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 60))
	m.running, errs[5] = meter.Int64UpDownCounter("mvu.effects.running", metric.WithUnit("{effect}"),
		metric.WithDescription("Effects that have started and not ended."))
	if err := errors.Join(errs[:]...); err != nil {
		otel.Handle(err) // a meter returns a working instrument with its error
	}
	return m
}
