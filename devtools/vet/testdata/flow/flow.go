package flow

import (
	"errors"
	"maps"
	"slices"

	"example.com/cases/model"
	"github.com/pawl/pawl/mvu"
)

type (
	S = model.State
	C = model.Do
)

var _ = mvu.On(func(s S, c C) S {
	s.Nums[0] = 1 // want `s.Nums,`
	old := s.Nums
	s.Nums = slices.Clone(s.Nums)
	s.Nums[0] = 1
	old[0] = 1 // want `s.Nums,`
	s.Nums = old
	s.Nums[0] = 1 // want `s.Nums,`
	return s
})

var _ = mvu.On(func(s S, c C) S {
	if c.I > 0 {
		s.Nums = slices.Clone(s.Nums)
	}
	s.Nums[0] = 1 // want `s.Nums,`
	if s.ByID == nil {
		s.ByID = map[int]model.Item{}
	}
	s.ByID[0] = model.Item{} // want `s.ByID,`
	switch c.I {
	case 0:
		s.Items = slices.Clone(s.Items)
	case 1:
		s.Items = nil
	}
	clear(s.Items) // want `s.Items,`
	return s
})

var _ = mvu.Try(func(s S, c C) (S, error) {
	if c.I > 0 {
		s.Nums = slices.Clone(s.Nums)
	} else {
		return s, errors.New("no")
	}
	s.Nums[0] = 1
	if s.ByID != nil {
		s.ByID = maps.Clone(s.ByID)
	}
	if s.ByID == nil {
		s.ByID = map[int]model.Item{}
	}
	s.ByID[0] = model.Item{}
	switch c.I {
	case 0:
		s.Items = slices.Clone(s.Items)
	case 1:
		fallthrough
	case 2:
		s.Items = nil
	default:
		panic("no")
	}
	clear(s.Items)
	list, ok := s.Lists[c.Key]
	if ok {
		list = slices.Clone(list)
	}
	_ = append(list, 1)
	return s, nil
})

// What one round of a loop shares, the next one writes.
var _ = mvu.On(func(s S, c C) S {
	last := []int{0}
	for _, list := range s.Lists {
		last[0] = 1 // want `s.Lists\[…\],`
		last = list
	}
	found := []int{0}
outer:
	for range 3 {
		for _, it := range s.Items {
			if it.Done {
				found = it.Refs
				break outer
			}
		}
		found = []int{0}
	}
	found[0] = 1 // want `s.Items\[…\].Refs,`
	nums := s.Nums
	if c.I == 0 {
		goto write
	}
	nums = []int{0}
write:
	nums[0] = 1 // want `s.Nums,`
	return s
})

// A deep clone in a loop, and a clone on the first write.
var _ = mvu.On(func(s S, c C) S {
	s.Groups = maps.Clone(s.Groups)
	for key, group := range s.Groups {
		s.Groups[key] = maps.Clone(group)
	}
	s.Groups[c.Key]["x"] = 1

	s.Items = slices.Clone(s.Items)
	for i := 0; i < len(s.Items); i++ {
		s.Items[i].Refs = slices.Clone(s.Items[i].Refs)
	}
	s.Items[c.I].Refs[0] = 1

	cloned := false
	for i, n := range s.Nums {
		if n < 0 {
			if !cloned {
				s.Nums, cloned = slices.Clone(s.Nums), true
			}
			s.Nums[i] = 0
		}
	}
	return s
})

// One key, spelled in two ways.
var _ = mvu.On(func(s S, c C) S {
	s.Lists = maps.Clone(s.Lists)
	key := c.Key
	s.Lists[key] = slices.Clone(s.Lists[key])
	s.Lists[c.Key][0] = 1

	s.Items = slices.Clone(s.Items)
	for _, i := range []int{c.I, c.J} {
		s.Items[i].Refs = slices.Clone(s.Items[i].Refs)
	}
	s.Items[c.I].Refs[0], s.Items[c.J].Refs[0] = 1, 2
	return s
})
