package fixes

import (
	std "slices"

	"github.com/pawl/pawl/mvu"
)

var _ = mvu.On(func(s S, c C) S {
	s.Nums = std.Delete(s.Nums, c.I, c.J) // want `s.Nums,`

	s.Notes = std.Insert(s.Notes, 0, c.Key) // want `Notes,`
	return s
})
