package mvu_test

import (
	"context"
	"fmt"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/mvu"
)

func newScope(t *testing.T, p *mvu.Provider, name string) *mvu.Provider {
	t.Helper()
	scope, err := p.Scope(name)
	require.NoError(t, err)
	return scope
}

func TestScopeSharesTheOrderAndHasItsOwnNames(t *testing.T) {
	var log []string
	p := newProvider(t, mvu.Use(around(func(c *mvu.Call, next mvu.Handler) error {
		c.OnDone(func(c *mvu.Call, _ error) { log = append(log, fmt.Sprint(c.Store(), " ", c.Seq())) })
		return next(c)
	})))
	room := newScope(t, p, "room")
	tab := newScope(t, room, "tab")
	global, shadowed, cart := newCounter(t, p, "global"), newCounter(t, p, "cart"), newCounter(t, room, "cart")
	var inRoom []string
	room.Observe(func(commit []mvu.Event) { inRoom = append(inRoom, fmt.Sprint(len(commit), commit[0].Store)) })

	for name, want := range map[string]*mvu.Store[Counter]{"global": global, "cart": cart} {
		found, err := mvu.Lookup[Counter](tab, name)
		require.NoError(t, err)
		assert.Same(t, want, found)
	}
	require.NoError(t, mvu.DispatchAll(t.Context(), mvu.To(shadowed, Add{By: 1}), mvu.To(cart, Add{By: 2})))
	require.NoError(t, mvu.Dispatch(global, Add{By: 1}))
	assert.Equal(t, []string{"cart 1", "room/cart 2", "global 3"}, log)
	assert.Equal(t, []string{"1room/cart"}, inRoom)
	assert.Equal(t, map[string]any{"room/cart": Counter{2}}, room.Snapshot().States)

	assert.Same(t, p, tab.Root())
	_, err := p.Scope("room")
	assert.ErrorContains(t, err, `already a scope named "room"`)
}

func TestScopeClosesWhatIsInIt(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		trace := new(list[string])
		p := newProvider(t, mvu.Use(tracer{trace: trace}))
		room := newScope(t, p, "room")
		outside, inside := newCounter(t, p, "s"), newCounter(t, newScope(t, room, "tab"), "s")
		require.NoError(t, mvu.Dispatch(inside, Start{Effect: mvu.After(time.Second, Add{By: 1})}))

		require.NoError(t, room.Close())
		require.NoError(t, p.Idle(t.Context()))
		assert.Zero(t, inside.State())
		assert.ErrorIs(t, mvu.Dispatch(inside, Add{}), mvu.ErrClosed)
		assert.NoError(t, mvu.Dispatch(outside, Add{}))
		assert.Contains(t, trace.get(), " close room/tab/s")
		assert.NotContains(t, trace.get(), " shut")
		_, err := room.Scope("late")
		assert.ErrorIs(t, err, mvu.ErrClosed)

		again := newCounter(t, newScope(t, p, "room"), "s")
		require.NoError(t, room.Close())
		require.NoError(t, mvu.Dispatch(again, Add{}))
		require.NoError(t, p.Close())
		assert.ErrorIs(t, mvu.Dispatch(again, Add{}), mvu.ErrClosed)
	})
}

func TestServicesComeFromTheNearestScope(t *testing.T) {
	p := newProvider(t)
	scope := newScope(t, p, "test")
	_, err := mvu.Service[fmt.Stringer](scope)
	assert.EqualError(t, err, "mvu: there is no service of type fmt.Stringer: call mvu.Provide[fmt.Stringer] first")

	var got []string
	use := Start{Effect: mvu.Run("use", func(ctx context.Context, _ mvu.Send[Counter]) error {
		service, err := mvu.Service[fmt.Stringer](mvu.ProviderOf(ctx))
		if err == nil {
			got = append(got, service.String())
		}
		return err
	})}
	outer, inner := newCounter(t, p, "s"), newCounter(t, scope, "s")
	mvu.Provide[fmt.Stringer](p, time.May)
	require.NoError(t, mvu.DispatchWait(t.Context(), inner, use))
	mvu.Provide[fmt.Stringer](scope, time.June)
	require.NoError(t, mvu.DispatchWait(t.Context(), inner, use))
	require.NoError(t, mvu.DispatchWait(t.Context(), outer, use))
	assert.Equal(t, []string{"May", "June", "May"}, got)
	assert.Nil(t, mvu.ProviderOf(t.Context()))
}

func TestClosedScopeDoesNotReachItsSuccessor(t *testing.T) {
	p := newProvider(t)
	old, err := p.Scope("session")
	require.NoError(t, err)
	require.NoError(t, old.Close())
	successor, err := p.Scope("session")
	require.NoError(t, err)
	newCounter(t, successor, "cart")

	_, err = mvu.GetOrCreate(old, "cart", Counter{}, counterReducer)
	assert.ErrorIs(t, err, mvu.ErrClosed)
	_, err = mvu.Lookup[Counter](old, "cart")
	assert.ErrorIs(t, err, mvu.ErrNotFound)
}
