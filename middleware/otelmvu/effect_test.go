package otelmvu_test

import (
	"context"
	"errors"
	"runtime"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/otel/codes"
	"go.opentelemetry.io/otel/trace"

	"github.com/pawl/pawl/mvu"
)

func TestCausalChainIsOneTrace(t *testing.T) {
	r := newRig(t, nil)
	ship := mvu.Run("ship", func(ctx context.Context, send mvu.Send[shop]) error {
		_, span := r.tracer.Start(ctx, "POST")
		span.End()
		return send(Order{})
	})
	require.NoError(t, r.request(Start{Effect: mvu.Run("charge", func(_ context.Context, send mvu.Send[shop]) error {
		return send(Start{Effect: ship})
	})}))
	const charge = "request > command Start > effect charge"
	assert.ElementsMatch(t, []string{
		"request",
		"request > command Start",
		charge,
		charge + " > command Start",
		charge + " > command Start > effect ship",
		charge + " > command Start > effect ship > POST",
		charge + " > command Start > effect ship > command Order",
	}, r.paths())
	assert.Equal(t, "cause=2,effect=ship,outcome=ok,store=shop", text(r.span("effect ship").Attributes()))
	assert.Equal(t, "cause=2,command=Order,outcome=ok,seq=3,store=shop", text(r.span("command Order").Attributes()))
}

func TestEffectOutcomes(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, nil)
		require.NoError(t, mvu.Dispatch(r.shop, Start{Effect: mvu.Batch(
			mvu.After(2*time.Second, Order{}),
			mvu.Run("fails", func(context.Context, mvu.Send[shop]) error { return errors.New("no") }),
			mvu.Run("panics", func(context.Context, mvu.Send[shop]) error { panic("no") }),
			mvu.Run("exits", func(context.Context, mvu.Send[shop]) error { runtime.Goexit(); return nil }),
			mvu.Latest("key", mvu.Run("waits", func(ctx context.Context, _ mvu.Send[shop]) error { <-ctx.Done(); return ctx.Err() })),
		)}))
		time.Sleep(3 * time.Second)
		assert.Equal(t, map[string]float64{
			"effect=after *,store=shop": 0, "effect=fails,store=shop": 0, "effect=panics,store=shop": 0,
			"effect=exits,store=shop": 0, "effect=waits,store=shop": 1,
		}, r.metric("mvu.effects.running"))
		require.NoError(t, mvu.Dispatch(r.shop, Start{Effect: mvu.Cancel[shop]("key")}))
		synctest.Wait()

		assert.Equal(t, map[string]float64{
			"effect=after *,outcome=ok,store=shop":      1,
			"effect=fails,outcome=error,store=shop":     1,
			"effect=panics,outcome=panic,store=shop":    1,
			"effect=exits,outcome=panic,store=shop":     1,
			"effect=waits,outcome=cancelled,store=shop": 1,
		}, r.metric("mvu.effects"))
		assert.InDelta(t, 2, r.metric("mvu.effect.duration")["effect=after *,outcome=ok,store=shop"], 1e-9)
		assert.Equal(t, codes.Error, r.span("effect fails").Status().Code)
		assert.Equal(t, codes.Unset, r.span("effect waits").Status().Code)
	})
}

func TestSubscriptionIsLinkedAndNotAChild(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, nil)
		r.shop = r.open("poller", mvu.Subscriptions(func(s shop) map[string]mvu.Effect[shop] {
			if s.Orders != 1 {
				return nil
			}
			return map[string]mvu.Effect[shop]{"poll": mvu.Run("poll", func(ctx context.Context, send mvu.Send[shop]) error {
				message, span := r.tracer.Start(ctx, "message", trace.WithNewRoot())
				defer span.End()
				return errors.Join(send(Start{}), mvu.DispatchContext(message, r.shop, Start{}))
			})}
		}))
		require.NoError(t, r.request(Order{}))
		synctest.Wait()
		assert.ElementsMatch(t, []string{
			"request",
			"request > command Order",
			"request > command Order ~ effect poll",
			"request > command Order ~ effect poll ~ command Start",
			"message",
			"message > command Start",
		}, r.paths())
		assert.Empty(t, r.metric("mvu.effect.duration"))
	})
}
