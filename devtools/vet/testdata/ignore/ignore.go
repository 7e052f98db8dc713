package ignore

import (
	"fmt"

	"example.com/cases/model"
	"github.com/pawl/pawl/mvu"
)

type (
	S = model.State
	C = model.Do
)

func trace(s S) {
	fmt.Println(s.N) //pawlvet:ignore silenced for every caller
}

var _ = mvu.On(func(s S, c C) S {
	trace(s)
	s.Nums[0] = 1 //pawlvet:ignore this line
	s.Nums[1] = 1 // want `s.Nums,`
	//pawlvet:ignore the whole statement below
	for i := range s.Nums {
		s.Nums[i] = 1
	}
	s.Nums[2] = 1 // want `s.Nums,`
	s.Nums[3] = 1 //pawlvet:ignore // want `s.Nums,` `needs a reason`
	s.Nums[4] = 1 //pawlvet:ingore typo // want `s.Nums,` `unknown directive "pawlvet:ingore"`
	return s
})

// whole is silenced by its doc comment.
//
//pawlvet:ignore the whole function
func whole(s S, c C) S {
	s.Nums[0] = 1
	fmt.Println()
	return s
}

func registeredQuietly(s S, c C) S {
	s.Nums[0] = 1
	return s
}

var (
	_ = mvu.On(whole)
	_ = mvu.On(inIgnoredFile)
	_ = mvu.On(registeredQuietly) //pawlvet:ignore this registration
)
