package otelmvu_test

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/otel/trace"

	"github.com/pawl/pawl/mvu"
)

func TestEndlessChainIsCutIntoLinkedTraces(t *testing.T) {
	r := newRig(t, nil)
	var again mvu.Effect[shop]
	left := 1200
	again = mvu.Run("again", func(_ context.Context, send mvu.Send[shop]) error {
		if left--; left == 0 {
			return nil
		}
		return send(Start{Effect: again})
	})
	require.NoError(t, r.request(Start{Effect: again}))
	sizes, links := map[trace.TraceID]int{}, 0
	for _, s := range r.spans.Ended() {
		sizes[s.SpanContext().TraceID()]++
		links += len(s.Links())
	}
	assert.Equal(t, []int{400, 1000, 1001}, slices.Sorted(maps.Values(sizes)), "the first has the request too")
	assert.Equal(t, 2, links)
}

func TestSecretsAreMasked(t *testing.T) {
	r := newRig(t, nil)
	effect := func(name string, fn func(mvu.Send[shop]) error) Start {
		return Start{Token: "token-of-start", Effect: mvu.Run(name, func(_ context.Context, send mvu.Send[shop]) error { return fn(send) })}
	}
	require.Error(t, mvu.DispatchAll(t.Context(), mvu.To(r.shop, Order{}), mvu.To(r.shop, Pay{Card: "card-of-pay"})))
	require.Error(t, r.request(Crash{}))
	require.Error(t, r.request(effect("quotes", func(mvu.Send[shop]) error { return errors.New("token-of-start, key-of-shop") })))
	require.Error(t, r.request(effect("relays", func(send mvu.Send[shop]) error { return send(Pay{Card: "card-of-effect"}) })))
	require.Error(t, r.request(effect("panics", func(mvu.Send[shop]) error { panic("token-of-start") })))
	r.open("eager", mvu.Lifecycle[shop]{Start: func(s shop) mvu.Effect[shop] {
		return mvu.Run("uncaused", func(context.Context, mvu.Send[shop]) error { return errors.New(s.APIKey) })
	}})
	require.NoError(t, r.Idle(t.Context()))

	for name, want := range map[string]string{
		"command Pay":     "[secret] declined with [secret]",
		"command Order":   `mvu: the commit failed at a later step, Pay on store "shop"`,
		"command Crash":   `mvu: panic in reducer of store "shop" on Crash: lost [secret]`,
		"effect quotes":   "[secret], [secret]",
		"effect relays":   "[secret] declined with [secret]",
		"effect panics":   `mvu: panic in effect of store "shop" on Start: [secret]`,
		"effect uncaused": "[secret]",
	} {
		assert.Equal(t, want, r.span(name).Status().Description, name)
	}
	for _, s := range r.spans.Ended() {
		all := s.Name() + text(s.Attributes())
		for _, e := range s.Events() {
			all += text(e.Attributes)
		}
		assert.NotRegexp(t, "(key|card|token)-of-", all)
	}
	assert.Contains(t, text(r.span("command Crash").Events()[0].Attributes), "exception.stacktrace=goroutine ")
}

func TestErrorTextIsShortAndValid(t *testing.T) {
	r := newRig(t, nil)
	require.Error(t, r.request(Start{Effect: mvu.Run("long", func(context.Context, mvu.Send[shop]) error {
		return fmt.Errorf("\xff%s", strings.Repeat("é", 10_000))
	})}))
	got := r.span("effect long").Status().Description
	assert.True(t, utf8.ValidString(got))
	assert.Less(t, len(got), 1100)
}
