package fixes

import "github.com/pawl/pawl/mvu"

var _ = mvu.On(push)

// No edit here is mechanical, so this file has no golden one.
var _ = mvu.On(func(s S, c C) S {
	nums := s.Nums
	nums[0] = 1              // want `s.Nums,`
	s.Groups[c.Key]["x"] = 1 // want `s.Groups\[…\],`
	s.User.Name = c.Key      // want `s.User,`
	slices := 2
	s.Nums = append(s.Nums, slices) // want `s.Nums,`
	return s
})
