package otelmvu_test

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/middleware/otelmvu"
	"github.com/pawl/pawl/mvu"
)

func nothing(context.Context, mvu.Send[shop]) error { return nil }

func TestIDsAndSetLabelsStayOutOfMetrics(t *testing.T) {
	r := newRig(t, nil)
	for i := range 300 {
		s := r.open(fmt.Sprintf("room-%d/cart/%d", i, i))
		require.NoError(t, mvu.Set(s, fmt.Sprint("label ", i), func(s shop) shop { return s }))
	}
	assert.Equal(t, map[string]float64{"command=Set,outcome=ok,store=*/cart/*": 300}, r.metric("mvu.commands"))
	assert.Equal(t, "command=label 0,outcome=ok,seq=1,store=room-0/cart/0", text(r.span("command Set").Attributes()))
}

func TestLabel(t *testing.T) {
	r := newRig(t, otelmvu.Label(func(name string) string { kind, _, _ := strings.Cut(name, "/"); return kind }))
	require.NoError(t, mvu.DispatchWait(t.Context(), r.open("cart/ann"), Start{Effect: mvu.Run("s3/bob", nothing)}))
	assert.Equal(t, map[string]float64{"effect=s3,outcome=ok,store=cart": 1}, r.metric("mvu.effects"))
}

func TestLabelsAreBoundedWhateverTheNames(t *testing.T) {
	r := newRig(t, otelmvu.Label(func(name string) string { return name }))
	var stores []*mvu.Store[shop]
	for i := range 150 {
		stores = append(stores, r.open(fmt.Sprint("cart/", i)))
		require.NoError(t, mvu.DispatchWait(t.Context(), stores[i], Start{Effect: mvu.Run(fmt.Sprint("load ", i), nothing)}))
	}
	commands := r.metric("mvu.commands")
	assert.Len(t, commands, 101)
	assert.InDelta(t, 50, commands["command=Start,outcome=ok,store=_other"], 0)
	assert.InDelta(t, 50, r.metric("mvu.effects")["effect=_other,outcome=ok,store=_other"], 0)

	for _, s := range stores[:20] {
		for i := range 100 {
			require.NoError(t, mvu.DispatchWait(t.Context(), s, Start{Effect: mvu.Run(fmt.Sprint("load ", i), nothing)}))
		}
	}
	effects, total := r.metric("mvu.effects"), 0.0
	for _, n := range effects {
		total += n
	}
	assert.Len(t, effects, 1000-101)
	assert.InDelta(t, 2150, total, 0, "nothing goes uncounted")
}
