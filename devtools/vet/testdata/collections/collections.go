package collections

import (
	"maps"
	"slices"

	"example.com/cases/model"
	"github.com/pawl/pawl/mvu"
	"github.com/pawl/pawl/mvu/immutable"
)

type S struct {
	ByID  immutable.Map[int, model.Item]
	Items immutable.List[model.Item]
	Seen  immutable.Set[int]
}

type C struct {
	mvu.Cmd[S]
	ID int
}

// A collection protects itself, but not a map inside an element.
var _ = mvu.On(func(s S, c C) S {
	item, _ := s.ByID.Get(c.ID)
	item.Tags["x"] = true // want `s.ByID\[…\].Tags,`
	for _, item := range s.Items.All() {
		clear(item.Refs) // want `s.Items\[…\].Refs,`
	}
	return s
})

var _ = mvu.On(func(s S, c C) S {
	item, _ := s.ByID.Get(c.ID)
	item.Done = true
	item.Tags = maps.Clone(item.Tags)
	item.Tags["x"] = true
	s.ByID = s.ByID.Set(c.ID, item).Delete(0)
	slices.Reverse(slices.Collect(s.Items.Values()))
	s.Items = s.Items.Append(item).Delete(0)
	s.Seen = s.Seen.Add(c.ID)
	return s
})

// A draft shares its collections with the state that it was made from.
var _ = mvu.Edit(func(d *S, c C) error {
	d.Items.At(0).Tags["x"] = true // want `d.Items\[…\].Tags,`
	d.Seen = d.Seen.Add(c.ID)
	return nil
})
