package mvu_test

import (
	"fmt"
	"maps"
	"slices"

	"github.com/pawl/pawl/mvu"
)

type (
	State struct{ Items []Item }
	Item  struct{ Tags map[string]bool }
)

type Tag struct {
	mvu.Cmd[State]
	Index int
	Name  string
}

func tag(s State, c Tag) State {
	s.Items = slices.Clone(s.Items)
	item := &s.Items[c.Index]
	item.Tags = maps.Clone(item.Tags)
	item.Tags[c.Name] = true
	return s
}

// A reducer either copies each level on the way to what it changes, or lets
// Edit do that.
func Example_immutability() {
	for _, reducer := range []mvu.Reducer[State]{
		mvu.On(tag),
		mvu.Edit(func(s *State, c Tag) error {
			s.Items[c.Index].Tags[c.Name] = true
			return nil
		}),
	} {
		before := State{Items: []Item{{Tags: map[string]bool{}}}}
		store := must(mvu.NewStore(mvu.NewProvider(), "items", before, reducer))
		check(mvu.Dispatch(store, Tag{Name: "new"}))
		fmt.Println(before, store.State())
	}
	// Output:
	// {[{map[]}]} {[{map[new:true]}]}
	// {[{map[]}]} {[{map[new:true]}]}
}
