package otelmvu_test

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/otel"
	"go.opentelemetry.io/otel/attribute"
	sdkmetric "go.opentelemetry.io/otel/sdk/metric"
	"go.opentelemetry.io/otel/sdk/metric/metricdata"
	sdktrace "go.opentelemetry.io/otel/sdk/trace"
	"go.opentelemetry.io/otel/sdk/trace/tracetest"
	"go.opentelemetry.io/otel/trace"
	"go.uber.org/goleak"

	"github.com/pawl/pawl/middleware/otelmvu"
	"github.com/pawl/pawl/mvu"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

type shop struct {
	Orders int
	APIKey string `mvu:"secret"`
}

type (
	Order struct{ mvu.Cmd[shop] }
	Pay   struct {
		mvu.Cmd[shop]
		Card string `mvu:"secret"`
	}
	Crash struct{ mvu.Cmd[shop] }
	// Start returns the effect that a test gives it.
	Start struct {
		mvu.Cmd[shop]
		Effect mvu.Effect[shop]
		Token  string `mvu:"secret"`
	}
)

var shopReducer = mvu.Combine(
	mvu.On(func(s shop, _ Order) shop { s.Orders++; return s }),
	mvu.Try(func(s shop, c Pay) (shop, error) { return s, fmt.Errorf("%s declined with %s", c.Card, s.APIKey) }),
	mvu.On(func(s shop, _ Crash) shop { panic("lost " + s.APIKey) }),
	mvu.Update(func(s shop, c Start) (shop, mvu.Effect[shop], error) { return s, c.Effect, nil }),
)

// rig is a provider that reports to the real SDK.
type rig struct {
	*mvu.Provider
	t      *testing.T
	shop   *mvu.Store[shop]
	tracer trace.Tracer
	spans  *tracetest.SpanRecorder
	reader *sdkmetric.ManualReader
}

func newRig(t *testing.T, opt otelmvu.Option, inner ...mvu.Middleware) *rig {
	r := &rig{t: t, spans: tracetest.NewSpanRecorder(), reader: sdkmetric.NewManualReader()}
	tracers := sdktrace.NewTracerProvider(sdktrace.WithSpanProcessor(r.spans))
	mw := otelmvu.New(otelmvu.TracerProvider(tracers), otelmvu.MeterProvider(sdkmetric.NewMeterProvider(sdkmetric.WithReader(r.reader))), opt)
	r.Provider, r.tracer = mvu.NewProvider(mvu.Use(mw), mvu.Use(inner...), mvu.OnError(func(error) {})), tracers.Tracer("test")
	r.shop = r.open("shop")
	t.Cleanup(func() {
		assert.NoError(t, r.Close())
		assert.Len(t, r.spans.Ended(), len(r.spans.Started()), "every span ends")
	})
	return r
}

func (r *rig) open(name string, opts ...mvu.StoreOption[shop]) *mvu.Store[shop] {
	s, err := mvu.NewStore(r.Provider, name, shop{APIKey: "key-of-shop"}, append(opts, shopReducer)...)
	require.NoError(r.t, err)
	return s
}

// request dispatches cmd under a span named "request", and waits for its effects.
func (r *rig) request(cmd mvu.Command[shop]) error {
	ctx, span := r.tracer.Start(context.Background(), "request")
	defer span.End()
	return mvu.DispatchWait(ctx, r.shop, cmd)
}

// paths gives each ended span after its ancestors: "a > b" is a child, and "a ~ b"
// the root of a new trace with a link.
func (r *rig) paths() []string {
	byID := map[trace.SpanID]sdktrace.ReadOnlySpan{}
	for _, s := range r.spans.Started() {
		byID[s.SpanContext().SpanID()] = s
	}
	var path func(sdktrace.ReadOnlySpan) string
	path = func(s sdktrace.ReadOnlySpan) string {
		if s.Parent().IsValid() {
			return path(byID[s.Parent().SpanID()]) + " > " + s.Name()
		}
		if links := s.Links(); len(links) > 0 {
			return path(byID[links[0].SpanContext.SpanID()]) + " ~ " + s.Name()
		}
		return s.Name()
	}
	var paths []string
	for _, s := range r.spans.Ended() {
		paths = append(paths, path(s))
	}
	return paths
}

// span returns the first ended span of this name.
func (r *rig) span(name string) sdktrace.ReadOnlySpan {
	for _, s := range r.spans.Ended() {
		if s.Name() == name {
			return s
		}
	}
	require.FailNow(r.t, "no span is named "+name)
	return nil
}

func text(attrs []attribute.KeyValue) string {
	set := attribute.NewSet(attrs...)
	return strings.ReplaceAll(set.Encoded(attribute.DefaultEncoder()), "mvu.", "")
}

// metric returns a counter's values, or a histogram's sums, by their labels.
func (r *rig) metric(name string) map[string]float64 {
	var data metricdata.ResourceMetrics
	require.NoError(r.t, r.reader.Collect(context.Background(), &data))
	points := map[string]float64{}
	for _, m := range data.ScopeMetrics[0].Metrics {
		if m.Name != name {
			continue
		}
		switch m := m.Data.(type) {
		case metricdata.Sum[int64]:
			for _, p := range m.DataPoints {
				points[text(p.Attributes.ToSlice())] = float64(p.Value)
			}
		case metricdata.Histogram[float64]:
			for _, p := range m.DataPoints {
				points[text(p.Attributes.ToSlice())] = p.Sum
			}
		}
	}
	return points
}

func TestDefaultsToTheGlobalProviders(t *testing.T) {
	spans := tracetest.NewSpanRecorder()
	otel.SetTracerProvider(sdktrace.NewTracerProvider(sdktrace.WithSpanProcessor(spans)))
	p := mvu.NewProvider(mvu.Use(otelmvu.New(nil, otelmvu.TracerProvider(nil), otelmvu.Label(nil))))
	defer p.Close()
	s, err := mvu.NewStore(p, "shop", shop{}, shopReducer)
	require.NoError(t, err)
	require.NoError(t, mvu.DispatchWait(t.Context(), s, Start{Effect: mvu.After(0, Order{})}))
	assert.Len(t, spans.Ended(), 3)
}
