//pawlvet:ignore-file the whole file

package ignore

func inIgnoredFile(s S, c C) S {
	s.Nums[0] = 1
	return s
}
