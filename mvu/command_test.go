package mvu_test

import (
	"context"
	"errors"
	"os/exec"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/pawl/pawl/mvu"
)

func TestDispatchCommitsOrChangesNothing(t *testing.T) {
	eachRoute(t, func(t *testing.T, route mvu.Option) {
		s := newCounter(t, newProvider(t, route), "counter")
		seen := record(s)

		require.NoError(t, mvu.Dispatch(s, Add{By: 5}))
		assert.Same(t, errOverdrawn, mvu.Dispatch(s, Take{By: 6}))
		var boxed mvu.Command[Counter] = Take{By: 2}
		require.NoError(t, mvu.Dispatch(s, boxed))

		assert.Equal(t, Counter{N: 3}, s.State())
		assert.Equal(t, []int{0, 5, 3}, seen.get())
	})
}

func TestMistakesNameTheRemedy(t *testing.T) {
	eachRoute(t, func(t *testing.T, route mvu.Option) {
		s := newCounter(t, newProvider(t, route), "cart")
		foreign := newCounter(t, newProvider(t), "foreign")
		var nilCommand mvu.Command[Counter]
		var nilStore *mvu.Store[Counter]
		var nilContext context.Context

		for want, err := range map[string]error{
			`mvu: store "cart" has no reducer for Stray: pass mvu.On(...) to NewStore`:              mvu.Dispatch(s, Stray{}),
			`mvu: store "cart" was sent a nil command: pass a struct that embeds mvu.Cmd`:           mvu.Dispatch(s, nilCommand),
			`mvu: store "cart" was sent the pointer *mvu_test.Add: pass the command by value`:       mvu.Dispatch(s, &Add{By: 1}),
			`mvu: store "cart" was sent the pointer *mvu_test.Take: pass the command by value`:      mvu.Dispatch(s, (*Take)(nil)),
			`mvu: the store is nil: pass one that NewStore returned, and make steps with mvu.To`:    mvu.Dispatch(nilStore, Add{}),
			`mvu: the context is nil: pass context.Background()`:                                    mvu.DispatchContext(nilContext, s, Add{}),
			`mvu: Set was given a nil function: pass a func(S) S`:                                   mvu.Set(s, "x", nil),
			`mvu: the label of a Set is empty: give one, since logs and journals go by it`:          mvu.Set(s, "", func(c Counter) Counter { return c }),
			`mvu: store "cart" was sent a int: pass a struct that embeds mvu.Cmd[mvu_test.Counter]`: mvu.DispatchAll(t.Context(), s.Handle().To(1)),
			`mvu: stores "cart" and "foreign" belong to different providers, so they cannot commit together: ` +
				`create both on one provider`: mvu.DispatchAll(t.Context(), mvu.To(s, Add{By: 1}), mvu.To(foreign, Add{By: 1})),
		} {
			assert.EqualError(t, err, want)
		}
		assert.ErrorIs(t, mvu.Dispatch(s, Stray{}), mvu.ErrUnhandled)
		assert.Zero(t, s.State())
	})
}

func TestCommandForAnotherStoreDoesNotCompile(t *testing.T) {
	out, err := exec.CommandContext(t.Context(), "go", "build", "-o", t.TempDir(), "./testdata/wrongstore").CombinedOutput()
	require.Error(t, err)
	assert.Contains(t, string(out), "main.go:21:")
	assert.Contains(t, string(out), "wrong type for method commandFor")
	assert.NotContains(t, string(out), "main.go:20:", "the right command compiles")
}

func TestEndedContextRefusesTheCommand(t *testing.T) {
	s := newCounter(t, newProvider(t), "counter")
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	assert.ErrorIs(t, mvu.DispatchContext(ctx, s, Add{By: 1}), context.Canceled)
	assert.Zero(t, s.State())
}

func TestSetPassesThroughMiddleware(t *testing.T) {
	var name string
	var payload any
	p := newProvider(t, mvu.Use(around(func(c *mvu.Call, next mvu.Handler) error {
		err := next(c)
		assert.True(t, c.IsSet())
		name, payload = c.Name(), c.Payload()
		return err
	})))
	s, err := mvu.NewStore(p, "theme", "light")
	require.NoError(t, err)

	require.NoError(t, mvu.Set(s, "dusk", func(old string) string { return old + "s out" }))
	assert.Equal(t, "lights out", s.State())
	assert.Equal(t, "dusk", name)
	assert.Equal(t, "lights out", payload)
}

func TestDispatchAllIsAllOrNothing(t *testing.T) {
	eachRoute(t, func(t *testing.T, route mvu.Option) {
		p := newProvider(t, route)
		a, b := newCounter(t, p, "a"), newCounter(t, p, "b")
		seen := record(a)
		var changes []mvu.Change[Counter]
		a.Observe(func(c mvu.Change[Counter]) { changes = append(changes, c) })

		err := mvu.DispatchAll(t.Context(), mvu.To(a, Add{By: 1}), mvu.To(a, Add{By: 1}), mvu.To(b, Take{By: 1}))
		assert.ErrorIs(t, err, errOverdrawn)
		require.NoError(t, mvu.DispatchAll(t.Context(), mvu.To(a, Add{By: 5}), mvu.To(b, Add{By: 2}), mvu.To(a, Take{By: 2})))
		require.NoError(t, mvu.DispatchAll(t.Context()))

		assert.Equal(t, mvu.Snapshot{Seq: 3, States: map[string]any{"a": Counter{3}, "b": Counter{2}}}, p.Snapshot())
		assert.Equal(t, []int{0, 3}, seen.get(), "a subscriber never sees the 5")
		assert.Equal(t, []mvu.Change[Counter]{
			{Seq: 1, Name: "Add", Command: Add{By: 5}, Prev: Counter{0}, Next: Counter{5}, Partial: true},
			{Seq: 3, Name: "Take", Command: Take{By: 2}, Prev: Counter{5}, Next: Counter{3}},
		}, changes)
	})
}

func TestCommitsMatchAModel(t *testing.T) {
	rapid.Check(t, func(rt *rapid.T) {
		var diskErr error
		p := mvu.NewProvider(mvu.Use(&journal{onWrite: func() error { return diskErr }}))
		defer p.Close()
		stores := []*mvu.Store[Counter]{newCounter(t, p, "a"), newCounter(t, p, "b")}
		var model [2]int
		var seq uint64

		for range rapid.IntRange(1, 30).Draw(rt, "commits") {
			diskErr = rapid.SampledFrom([]error{nil, nil, errBoom}).Draw(rt, "disk")
			next, want := model, diskErr
			var steps []mvu.Step
			for _, by := range rapid.SliceOfN(rapid.IntRange(-3, 5), 1, 4).Draw(rt, "amounts") {
				i := rapid.IntRange(0, 1).Draw(rt, "store")
				steps = append(steps, mvu.To(stores[i], Take{By: -by}))
				if next[i] += by; next[i] < 0 {
					want = errOverdrawn
				}
			}
			err := mvu.DispatchAll(t.Context(), steps...)
			require.ErrorIs(rt, err, want)
			require.Equal(rt, errors.Is(want, errBoom), errors.Is(err, mvu.ErrWriteFailed))
			if want == nil {
				model, seq = next, seq+uint64(len(steps))
			}
			require.Equal(rt, mvu.Snapshot{Seq: seq, States: map[string]any{"a": Counter{model[0]}, "b": Counter{model[1]}}}, p.Snapshot())
		}
	})
}
