package fixes

func push(s S, c C) S {
	s.Nums = append(s.Nums, c.I) // want `s.Nums,`
	return s
}
