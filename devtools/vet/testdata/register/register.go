package register

import (
	"slices"
	"time"

	"example.com/cases/model"
	"github.com/pawl/pawl/mvu"
)

type (
	S = model.State
	C = model.Do
)

func named(s S, c C) S {
	s.Nums[0] = 1 // want `s.Nums,`
	return s
}

var variable = func(s S, c C) S {
	s.Nums[0] = 1 // want `s.Nums,`
	return s
}

type service struct{ calls int }

func (v *service) method(s S, c C) S {
	v.calls++     // want `changes its receiver v`
	c.Nums[0] = 1 // want `c.Nums, which is shared with the command`
	return s
}

type List []int

type Zero struct{ mvu.Cmd[List] }

func (l List) zero(Zero) List {
	l[0] = 0 // want `writes into l,`
	return l
}

func generic[T any, K any](s []T, _ K) []T {
	clear(s) // want `writes into s,`
	return s
}

type Wipe struct{ mvu.Cmd[[]int] }

func factory(n int) func(S, C) S {
	return func(s S, c C) S {
		s.Nums[n] = 1 // want `s.Nums,`
		return s
	}
}

func decorate(next func(S, C) S) func(S, C) S {
	return func(s S, c C) S { return next(s, c) }
}

func decorated(s S, c C) S {
	s.Nums[0] = 1 // want `s.Nums,`
	return s
}

// This decorator makes its reducer safe.
func cloning(next func(S, C) S) func(S, C) S {
	return func(s S, c C) S {
		s.Nums = slices.Clone(s.Nums)
		return next(s, c)
	}
}

var _ = mvu.On(cloning(func(s S, c C) S {
	s.Nums[0] = 1
	return s
}))

func on[K mvu.Command[S]](reduce func(S, K) S) mvu.Reducer[S] { return mvu.On(reduce) }

func wrapped(s S, c C) S {
	s.Nums[0] = 1 // want `s.Nums,`
	return s
}

func register(store *mvu.Store[S]) {
	stamp := func() int { return time.Now().Second() } // want `uses the clock`
	local := func(s S, c C) S {
		s.N = stamp()
		return s
	}
	mvu.On(local)
	mvu.On(named)
	mvu.On[S, C](named)
	mvu.On(variable)
	mvu.On(new(service).method)
	mvu.On(List.zero)
	mvu.On(generic[int, Wipe])
	mvu.On(factory(1))
	mvu.On(decorate(decorated))
	on(wrapped)
	mvu.On(model.Safe)
	mvu.On(model.Unsafe) // want `writes into s.ByID, .* at lib.go:\d+, through model.Unsafe`
	_ = mvu.Set(store, "zero", func(s S) S {
		s.Nums[0] = 0 // want `s.Nums,`
		return s
	})
}
