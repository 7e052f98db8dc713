package published

import (
	"context"
	"fmt"
	"slices"

	"example.com/cases/lib"
	"example.com/cases/model"
	"github.com/pawl/pawl/mvu"
)

type (
	S = model.State
	C = model.Do
)

type app struct{ store *mvu.Store[S] }

func (a app) nums() []int { return a.store.State().Nums }

func (a app) render(s S) {
	slices.Sort(s.Nums) // want `^observer writes into s.Nums, which is shared with other states \(slices.Sort\): change a copy$`
}

func bad(a app, store *mvu.Store[S]) {
	store.State().Items[0].Done = true // want `^caller writes into store.State\(\).Items, which is shared with the store`
	s := store.State()
	_ = append(s.Nums, 1)     // want `appends to store.State\(\).Nums,`
	lib.Put(s.Lists, "", nil) // want `State\(\).Lists,`
	slices.Sort(a.nums())     // want `a.store.State\(\).Nums,`
	go func() {
		delete(s.ByID, 1) // want `State\(\).ByID,`
	}()
	store.Subscribe(a.render)
	store.Observe(func(c mvu.Change[S]) {
		c.Next.User.Name = ""     // want `c.Next.User,`
		clear(c.Prev.ByID)        // want `c.Prev.ByID,`
		c.Command.(C).Nums[0] = 1 // want `c.Command.Nums,`
	})
}

func plugin(ctx context.Context, p *mvu.Provider, store *mvu.Store[S], call *mvu.Call) {
	for s := range store.Watch(ctx) {
		s.N++
		clear(s.ByID) // want `store.Watch\(\)\[…\].ByID,`
	}
	snapshot := p.Snapshot()
	delete(snapshot.States, "hidden")
	clear(snapshot.States["app"].(S).Nums) // want `p.Snapshot\(\).States\[…\].Nums,`
	if s, ok := store.In(snapshot); ok {
		clear(s.Nums) // want `store.In\(\).Nums,`
	}
	clear(call.Prev().(S).Nums)    // want `call.Prev\(\).Nums,`
	clear(call.Command().(C).Nums) // want `call.Command\(\).Nums,`
	p.Observe(func(commit []mvu.Event) {
		clear(commit[0].Next.(S).Nums) // want `commit\[…\].Next.Nums,`
	})
	call.Handle().Set("reset", func(state any) (any, error) {
		clear(state.(S).Nums) // want `state.Nums,`
		return state, nil
	})
}

func good(a app, store *mvu.Store[S]) {
	s := store.State()
	s.N++
	s.Board[0][0] = 1
	s.Nums = slices.Clone(s.Nums)
	slices.Sort(s.Nums)
	slices.Sort(lib.Copy(a.nums()))
	var history []S
	store.Subscribe(func(s S) {
		history = append(history, s)
		fmt.Println(slices.Sorted(slices.Values(s.Nums)))
		_ = mvu.Dispatch(store, C{})
	})
}
