package mvu_test

import (
	"context"
	"encoding/json"
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/mvu"
)

// tracer is middleware with every hook.
type tracer struct {
	name    string
	trace   *list[string]
	openErr error
	restore any
}

func (m tracer) say(args ...any) { m.trace.add(m.name + " " + fmt.Sprint(args...)) }

func (m tracer) Wrap(next mvu.Handler) mvu.Handler {
	return func(c *mvu.Call) error {
		m.say("before ", c.Name(), c.Prev(), c.Next())
		defer func() { m.say("after ", c.Next(), c.Effects()) }()
		return next(c)
	}
}

func (m tracer) OpenStore(h *mvu.Handle, restore func(any, uint64) error) error {
	m.say("open ", h.Name(), h.Annotations())
	if m.restore != nil {
		return restore(m.restore, 41)
	}
	return m.openErr
}

func (m tracer) CloseStore(h *mvu.Handle) error { m.say("close ", h.Name()); return nil }
func (m tracer) Committed(calls []*mvu.Call)    { m.say("committed ", calls[0].Seq()) }
func (m tracer) Close() error                   { m.say("shut"); return nil }

func (m tracer) WrapEffect(ctx context.Context, info mvu.EffectInfo, run func(context.Context) error) error {
	m.say("effect ", info.Name, " of ", info.Cause)
	return run(ctx)
}

func TestHooksRunInOrder(t *testing.T) {
	trace := new(list[string])
	p := newProvider(t, mvu.Use(tracer{name: "outer", trace: trace}, tracer{name: "inner", trace: trace, restore: Counter{N: 10}}))
	s := newCounter(t, p, "s", mvu.Annotate[Counter]("tag"))
	assert.Equal(t, Counter{N: 10}, s.State())
	wait := make(chan struct{})
	require.NoError(t, mvu.Dispatch(s, Start{Effect: mvu.Sequence(
		mvu.Run("nap", func(context.Context, mvu.Send[Counter]) error { <-wait; return nil }))}))
	close(wait)
	require.NoError(t, p.Idle(t.Context()))
	require.NoError(t, p.Close())
	require.NoError(t, p.Close())

	got := trace.get()
	assert.Equal(t, []string{
		"outer open s[tag]", "inner open s[tag]",
		"outer before Start{10} <nil>", "inner before Start{10} <nil>", "inner after {10} [nap]", "outer after {10} [nap]",
	}, got[:6])
	assert.ElementsMatch(t, []string{"outer committed 42", "inner committed 42", "outer effect nap of 42", "inner effect nap of 42"}, got[6:10])
	assert.Equal(t, []string{"inner close s", "outer close s", "inner shut", "outer shut"}, got[10:])
}

func TestRefusedOpeningIsUndone(t *testing.T) {
	trace := new(list[string])
	p := newProvider(t, mvu.Use(tracer{name: "outer", trace: trace}, tracer{name: "inner", trace: trace, openErr: errBoom}))
	_, err := mvu.NewStore(p, "s", Counter{})
	assert.ErrorIs(t, err, errBoom)
	assert.Equal(t, []string{"outer open s[]", "inner open s[]", "outer close s"}, trace.get())
	assert.Empty(t, p.Snapshot().States)

	_, err = mvu.NewStore(newProvider(t, mvu.Use(tracer{trace: trace, restore: "text"})), "s", Counter{})
	assert.ErrorContains(t, err, "holds mvu_test.Counter, but a plugin gave it a string")
	_, err = mvu.NewStore(newProvider(t, mvu.Use(nil)), "s", Counter{})
	assert.ErrorContains(t, err, "nil middleware")
}

func TestHandleReplaysAStoredCommand(t *testing.T) {
	h := newCounter(t, newProvider(t), "counter").Handle()
	fromJSON := func(payload any) error { return json.Unmarshal([]byte(`{"By":4}`), payload) }

	name, err := h.NameOf(Take{})
	require.NoError(t, err)
	_, err = h.NameOf(Stray{})
	assert.ErrorIs(t, err, mvu.ErrUnhandled)

	step, err := h.Decode(name, fromJSON)
	require.NoError(t, err)
	next, err := h.Reduce(Counter{N: 10}, step)
	require.NoError(t, err)
	assert.Equal(t, Counter{N: 6}, next)
	_, err = h.Reduce(h.Initial(), step)
	assert.ErrorIs(t, err, errOverdrawn)
	_, err = h.Decode("Gone", fromJSON)
	assert.ErrorIs(t, err, mvu.ErrUnhandled)

	require.NoError(t, mvu.DispatchAll(t.Context(), h.Set("load", func(any) (any, error) { return next, nil }), step))
	state, seq := h.State()
	assert.Equal(t, Counter{N: 2}, state)
	assert.Equal(t, uint64(2), seq)
}
