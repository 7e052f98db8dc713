package fixes

import (
	"sort"

	"example.com/cases/model"
	"github.com/pawl/pawl/mvu"
)

type (
	S = model.State
	C = model.Do
)

var _ = mvu.On(func(s S, c C) S {
	s.Notes = append(s.Notes, c.Key) // want `appends to s.Meta.Notes,`

	s.Nums = append(s.Nums[:c.I], s.Nums[c.I+1:]...) // want `s.Nums,`
	return s
})

var _ = mvu.On(func(s S, c C) S {
	s.ByID[c.I] = model.Item{} // want `s.ByID,`
	delete(s.ByID, c.J)        // want `s.ByID,`

	for i := range s.Items {
		if i == c.I {
			s.Items[i].Done = true // want `s.Items,`
		}
	}

	switch c.Key {
	case "sort":
		sort.Ints(s.Nums) // want `s.Nums,`
	}
	return s
})

func sorted(store *mvu.Store[S]) []int {
	s := store.State()
	sort.Ints(s.Nums) // want `Nums,`
	return s.Nums
}
