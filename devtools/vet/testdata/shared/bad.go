package shared

import (
	"maps"
	"slices"
	"sort"

	"example.com/cases/model"
	"github.com/pawl/pawl/mvu"
)

type (
	S = model.State
	C = model.Do
)

var _ = mvu.On(func(s S, c C) S {
	s.Items[c.I].Done = true   // want `^reducer writes into s.Items, which is shared with other states \(assignment to s.Items\[c.I\].Done\): change a copy$`
	s.ByID[c.I] = model.Item{} // want `writes into s.ByID,`
	s.Nums[0]++                // want `writes into s.Nums,`
	s.Nums[0] += 2             // want `writes into s.Nums,`
	s.User.Name = "x"          // want `writes into s.User,`
	*s.User = model.User{}     // want `writes into s.User,`
	s.Ptrs[0].Done = true      // want `writes into s.Ptrs\[…\],`
	s.Notes[0] = ""            // want `writes into s.Meta.Notes,`
	s.Rows[0][0] = 1           // want `writes into s.Rows\[…\],`
	s.Groups["a"]["b"] = 1     // want `writes into s.Groups\[…\],`
	s.Any.(map[int]int)[0] = 1 // want `writes into s.Any,`
	c.Nums[0] = 1              // want `writes into c.Nums, which is shared with the command`
	c.Item.Done = true         // want `writes into c.Item,`
	return s
})

var _ = mvu.Try(func(s S, c C) (S, error) {
	delete(s.ByID, c.I)                                                    // want `s.ByID, .* \(delete\)`
	clear(s.Lists)                                                         // want `s.Lists, .* \(clear\)`
	copy(s.Nums[1:], c.Nums)                                               // want `s.Nums, .* \(copy\)`
	sort.Ints(s.Nums)                                                      // want `\(sort.Ints\)`
	sort.Sort(sort.Reverse(sort.IntSlice(s.Nums)))                         // want `s.Nums, .* \(sort.Sort\)`
	sort.Slice(s.Items, func(i, j int) bool { return i < j })              // want `\(sort.Slice\)`
	slices.Reverse(s.Items)                                                // want `\(slices.Reverse\)`
	slices.Sort(slices.Clip(s.Nums))                                       // want `\(slices.Sort\)`
	maps.Copy(s.Lists, map[string][]int{})                                 // want `\(maps.Copy\)`
	maps.DeleteFunc(s.Groups["a"], func(string, int) bool { return true }) // want `\(maps.DeleteFunc\)`
	_ = slices.Delete(s.Nums, 0, 1)                                        // want `\(slices.Delete\)`
	_ = slices.Compact(s.Nums)                                             // want `\(slices.Compact\)`
	return s, nil
})

var _ = mvu.Update(func(s S, c C) (S, mvu.Effect[S], error) {
	_ = append(s.Nums, 1)                       // want `^reducer appends to s.Nums, whose spare capacity is shared with other states \(append\): pass it through slices.Clip first$`
	_ = append(s.Nums[1:], 1)                   // want `appends to s.Nums,`
	_ = append(s.Nums[:c.I], s.Nums[c.I+1:]...) // want `writes into s.Nums,`
	_ = append(slices.Clip(s.Nums)[:0], 1)      // want `writes into s.Nums,`
	_ = append(s.Nums[:1:2], 1)                 // want `writes into s.Nums,`
	_ = append(slices.Grow(s.Nums, 1), 1)       // want `appends to s.Nums,`
	_ = append(s.Lists[c.Key], 1)               // want `appends to s.Lists\[…\],`
	_ = append(c.Nums, 1)                       // want `appends to c.Nums,`
	_ = slices.Insert(s.Nums, 0, 1)             // want `appends to s.Nums, .* \(slices.Insert\)`
	return s, nil, nil
})

// Aliases.
var _ = mvu.On(func(s S, c C) S {
	items, next, p := s.Items, s, &s
	items[0].Done = true // want `s.Items,`
	next.Nums[0] = 1     // want `s.Nums,`
	p.Nums[1] = 1        // want `s.Nums,`
	item := &s.Items[c.I]
	item.Done = true // want `s.Items,`
	for _, it := range s.Items {
		it.Tags["x"] = true // want `s.Items\[…\].Tags,`
	}
	for it := range maps.Values(s.ByID) {
		it.Refs[0] = 1 // want `s.ByID\[…\].Refs,`
	}
	if group, ok := s.Groups[c.Key]; ok {
		group["x"]++ // want `s.Groups\[…\],`
	}
	switch v := s.Any.(type) {
	case []int:
		v[0] = 1 // want `s.Any,`
	}
	box := struct{ nums []int }{s.Nums}
	box.nums[0] = 1 // want `s.Nums,`
	for _, list := range [][]int{s.Nums} {
		list[0] = 1 // want `s.Nums,`
	}
	zero := func(nums []int) { nums[0] = 0 } // want `s.Nums,`
	zero(s.Nums)
	return s
})

// A clone is shallow.
var _ = mvu.On(func(s S, c C) S {
	s.Items = slices.Clone(s.Items)
	s.Items[c.I].Tags["x"] = true // want `s.Items\[…\].Tags,`
	s.Groups = maps.Clone(s.Groups)
	if s.Groups[c.Key] == nil {
		s.Groups[c.Key] = map[string]int{}
	}
	s.Groups[c.Key]["x"] = 1 // want `s.Groups\[…\],`
	s.Lists = maps.Clone(s.Lists)
	s.Lists[c.Key] = append(s.Lists[c.Key], 1) // want `appends to s.Lists\[…\],`
	ptrs := make([]*model.Item, len(s.Ptrs))
	copy(ptrs, s.Ptrs)
	ptrs[0].Done = true // want `s.Ptrs\[…\],`
	user := *s.User
	user.Roles[0] = "" // want `s.User.Roles,`
	s.ByID = maps.Clone(s.ByID)
	it := s.ByID[c.I]
	it.Tags["x"] = true // want `s.ByID\[…\].Tags,`
	return s
})

// One element is cloned, and another written.
var _ = mvu.On(func(s S, c C) S {
	s.Groups = maps.Clone(s.Groups)
	s.Groups["from"] = maps.Clone(s.Groups["from"])
	s.Groups["from"]["x"]--
	s.Groups["to"]["x"]++ // want `s.Groups\[…\],`
	return s
})

// A draft does not make the command's memory its own.
var _ = mvu.Edit(func(d *S, c C) error {
	slices.Sort(c.Nums) // want `c.Nums, which is shared with the command`
	d.Nums = c.Nums
	d.Nums[0] = 1 // want `c.Nums, which is shared with the command`
	return nil
})

type Tree struct{ Size int }

type Grow struct{ mvu.Cmd[*Tree] }

var _ = mvu.On(func(t *Tree, _ Grow) *Tree {
	t.Size++ // want `writes into t,`
	return t
})
