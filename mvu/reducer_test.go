package mvu_test

import (
	"maps"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/mvu"
)

type Renamed struct{ mvu.Cmd[Counter] }

func (Renamed) CommandName() string { return "Add" }

type Put[T any] struct {
	mvu.Cmd[Counter]
	Value T
}

func keep[C mvu.Command[Counter]](s Counter, _ C) Counter { return s }

func TestCommandNames(t *testing.T) {
	s, err := mvu.NewStore(newProvider(t), "s", Counter{},
		mvu.On(keep[Take]), mvu.On(keep[Renamed]), mvu.On(keep[Put[map[time.Month]*Counter]]))
	require.NoError(t, err)
	assert.Equal(t, []string{"Add", "Put[map[Month]*Counter]", "Take"}, slices.Sorted(maps.Keys(s.Handle().Commands())))
}

func TestBadReducersAreRefused(t *testing.T) {
	p := newProvider(t)
	for want, r := range map[string]mvu.Reducer[Counter]{
		`mvu: store "s" has two reducers for Add: pass only one`: mvu.Combine(mvu.On(add), mvu.On(add)),
		`mvu: store "s" has two commands named Add, mvu_test.Add and mvu_test.Renamed: give one a CommandName method`: mvu.Combine(
			mvu.On(add), mvu.On(keep[Renamed])),
		`mvu: a reducer takes *mvu_test.Add: declare its command as a struct, passed by value`: mvu.On(keep[*Add]),
		`mvu: the reducer for mvu_test.Add is nil: pass a function`:                            mvu.On[Counter, Add](nil),
	} {
		_, err := mvu.NewStore(p, "s", Counter{}, r)
		assert.EqualError(t, err, want)
	}
	assert.Empty(t, p.Snapshot().States)
}

func TestReducerPanicCommitsNothing(t *testing.T) {
	eachRoute(t, func(t *testing.T, route mvu.Option) {
		s := newCounter(t, newProvider(t, route), "counter")
		seen := record(s)

		err := mvu.Dispatch(s, Misbehave{Do: func() { panic(errBoom) }})
		var p *mvu.PanicError
		require.ErrorAs(t, err, &p)
		assert.ErrorIs(t, err, errBoom)
		assert.Contains(t, err.Error(), `mvu: panic in reducer of store "counter" on Misbehave: boom`)
		assert.Contains(t, string(p.Stack), "reducer_test.go")

		require.NoError(t, mvu.Dispatch(s, Add{By: 1}))
		assert.Equal(t, []int{0, 1}, seen.get())
	})
}

func TestReducerGoexitCommitsNothing(t *testing.T) {
	eachRoute(t, func(t *testing.T, route mvu.Option) {
		s := newCounter(t, newProvider(t, route), "counter")
		exit := Misbehave{Do: runtime.Goexit}
		for _, dispatch := range []func() error{
			func() error { return mvu.Dispatch(s, exit) },
			func() error { return mvu.DispatchAll(t.Context(), mvu.To(s, Add{By: 50}), mvu.To(s, exit)) },
		} {
			done := make(chan struct{})
			go func() {
				defer close(done)
				t.Errorf("Dispatch returned %v", dispatch())
			}()
			<-done
		}
		require.NoError(t, mvu.Dispatch(s, Add{By: 1}))
		assert.Equal(t, Counter{N: 1}, s.State())
	})
}

type Login struct {
	mvu.Cmd[Counter]
	Password string `mvu:"secret"`
}

func TestPanicMasksSecrets(t *testing.T) {
	eachRoute(t, func(t *testing.T, route mvu.Option) {
		var fault func(Login)
		s := newCounter(t, newProvider(t, route), "s", mvu.On(func(s Counter, c Login) Counter { fault(c); return s }))
		for _, fault = range []func(Login){func(c Login) { panic(c) }, func(c Login) { panic("bad " + c.Password) }} {
			err := mvu.Dispatch(s, Login{Password: "hunter2"})
			assert.ErrorContains(t, err, "[secret]")
			assert.NotContains(t, err.Error(), "hunter2")
		}
	})
}

type Board struct {
	Columns map[string][]string
	Tags    []string
}

type Rename struct {
	mvu.Cmd[Board]
	Column, To string
}

func TestEditLeavesEarlierStatesAlone(t *testing.T) {
	first := Board{Columns: map[string][]string{"todo": {"a"}, "done": {"b"}}, Tags: []string{"x"}}
	s, err := mvu.NewStore(newProvider(t), "board", first, mvu.Edit(func(b *Board, c Rename) error {
		if b.Columns[c.Column][0] = c.To; c.To == "" {
			return errBoom
		}
		return nil
	}))
	require.NoError(t, err)
	wakes := 0
	mvu.Select(s, func(b Board) map[string][]string { return b.Columns }).Subscribe(func(map[string][]string) { wakes++ })

	require.NoError(t, mvu.Dispatch(s, Rename{Column: "todo", To: "z"}))
	require.NoError(t, mvu.Dispatch(s, Rename{Column: "todo", To: "z"}))
	assert.ErrorIs(t, mvu.Dispatch(s, Rename{Column: "done"}), errBoom)

	assert.Equal(t, map[string][]string{"todo": {"a"}, "done": {"b"}}, first.Columns)
	assert.Equal(t, map[string][]string{"todo": {"z"}, "done": {"b"}}, s.State().Columns)
	assert.Same(t, &first.Tags[0], &s.State().Tags[0])
	assert.Same(t, &first.Columns["done"][0], &s.State().Columns["done"][0])
	assert.Equal(t, 2, wakes, "the first call, and the one edit that changed something")
}
