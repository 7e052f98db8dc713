package shared

import (
	"maps"
	"slices"
	"sort"

	"example.com/cases/model"
	"github.com/pawl/pawl/mvu"
)

// The copy's own fields and arrays.
var _ = mvu.On(func(s S, c C) S {
	s.N++
	s.Board[c.I][c.J] = 1
	s.Rows[0] = nil
	s.Meta.Notes = nil
	slices.Sort(s.Board[0][:])
	cell := &s.Board[1][1]
	*cell = 2
	c.I = 0
	for _, it := range s.Items {
		it.Done = true
	}
	it := s.ByID[c.I]
	it.Done = true
	user := *s.User
	user.Name = "x"
	s.User = &user
	s.User.Name = "y"
	s.Nums = s.Nums[1:]
	return s
})

// Clone, then mutate.
var _ = mvu.On(func(s S, c C) S {
	s.Items = slices.Clone(s.Items)
	s.Items[c.I].Done = true
	s.Items[c.I].Tags = maps.Clone(s.Items[c.I].Tags)
	s.Items[c.I].Tags["x"] = true
	item := &s.Items[c.J]
	item.Refs = slices.Clone(item.Refs)
	item.Refs[0] = 1
	sort.Slice(s.Items, func(i, j int) bool { return s.Items[i].ID < s.Items[j].ID })
	s.Items = append(s.Items, model.Item{Tags: map[string]bool{}})
	s.Items[len(s.Items)-1].Tags["new"] = true

	byID := make(map[int]model.Item, len(s.ByID))
	maps.Copy(byID, s.ByID)
	delete(byID, c.I)

	nums := make([]int, len(s.Nums))
	copy(nums, s.Nums)
	nums[0] = 1
	slices.Sort(append([]int(nil), s.Nums...))
	slices.Reverse(slices.Concat(s.Nums, c.Nums))
	slices.Reverse(slices.Sorted(maps.Keys(s.ByID)))
	s.Nums = slices.DeleteFunc(slices.Clone(s.Nums), func(n int) bool { return n == c.I })

	s.Groups = maps.Clone(s.Groups)
	group := maps.Clone(s.Groups[c.Key])
	s.Groups[c.Key] = group
	group["x"]++
	s.Groups[c.Key]["y"]++

	s.Ptrs = slices.Clone(s.Ptrs)
	s.Ptrs[c.I] = new(*s.Ptrs[c.I])
	s.Ptrs[c.I].Done = true
	return s
})

// No capacity to share.
var _ = mvu.On(func(s S, c C) S {
	_ = append(slices.Clip(s.Nums), 1)
	_ = append(s.Nums[:len(s.Nums):len(s.Nums)], 1)
	_ = append(s.Nums[:c.I:c.I], s.Nums[c.I+1:]...)
	_ = append(slices.Clip(s.Nums)[1:], 1)
	_ = append(slices.Grow(slices.Clip(s.Nums), 4), 1)
	_ = append([]int{1}, s.Nums...)
	_ = slices.Insert(slices.Clip(s.Nums), 0, 1)
	s.Nums = slices.Clip(s.Nums)
	for _, n := range c.Nums {
		s.Nums = append(s.Nums, n)
	}
	kept := s.Items[:0:0]
	for _, it := range s.Items {
		kept = append(kept, it)
	}
	return s
})

// A draft is the reducer's own.
var _ = mvu.Edit(func(d *S, c C) error {
	d.Items[c.I].Tags["x"] = true
	d.Nums = append(d.Nums, c.Nums...)
	slices.Sort(d.Nums)
	delete(d.Groups[c.Key], "x")
	d.User.Name = c.Key
	d.Finish(c.I)
	return nil
})

var _ = mvu.On(func(t *Tree, _ Grow) *Tree {
	next := *t
	next.Size++
	return &next
})

// Nothing registers this function.
func notAReducer(s S, c C) S {
	s.Items[c.I].Done = true
	return s
}
