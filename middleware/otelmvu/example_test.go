package otelmvu_test

import (
	"context"
	"fmt"
	"log"

	sdktrace "go.opentelemetry.io/otel/sdk/trace"
	"go.opentelemetry.io/otel/sdk/trace/tracetest"

	"github.com/pawl/pawl/middleware/otelmvu"
	"github.com/pawl/pawl/mvu"
)

type Cart struct{ Paid bool }

type (
	Checkout struct{ mvu.Cmd[Cart] }
	Charged  struct{ mvu.Cmd[Cart] }
)

func checkout(s Cart, _ Checkout) (Cart, mvu.Effect[Cart], error) {
	return s, mvu.Run("charge", func(_ context.Context, send mvu.Send[Cart]) error { return send(Charged{}) }), nil
}

func ExampleNew() {
	spans := tracetest.NewSpanRecorder()
	tracers := sdktrace.NewTracerProvider(sdktrace.WithSpanProcessor(spans))

	p := mvu.NewProvider(mvu.Use(otelmvu.New(otelmvu.TracerProvider(tracers))))
	cart, err := mvu.NewStore(p, "cart", Cart{}, mvu.Update(checkout), mvu.On(func(Cart, Charged) Cart { return Cart{Paid: true} }))
	if err != nil {
		log.Fatal(err)
	}
	defer p.Close()

	ctx, request := tracers.Tracer("shop").Start(context.Background(), "POST /checkout")
	fmt.Println(mvu.DispatchWait(ctx, cart, Checkout{}))
	request.End()

	for _, span := range spans.Started() {
		fmt.Println(span.Name(), span.SpanContext().TraceID() == request.SpanContext().TraceID())
	}
	// Output:
	// <nil>
	// POST /checkout true
	// command Checkout true
	// effect charge true
	// command Charged true
}
