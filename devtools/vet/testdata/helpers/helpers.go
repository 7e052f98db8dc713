package helpers

import (
	"errors"
	"maps"
	"slices"

	"example.com/cases/lib"
	"example.com/cases/model"
	"github.com/pawl/pawl/mvu"
)

type (
	S = model.State
	C = model.Do
)

func zero(nums []int) { nums[0] = 0 }

func zeroAll(lists ...[]int) {
	if len(lists) > 0 {
		zero(lists[0])
		zeroAll(lists[1:]...)
	}
}

func find(items []model.Item, id int) *model.Item {
	for i := range items {
		if items[i].ID == id {
			return &items[i]
		}
	}
	return nil
}

func own(s *S) { s.Items = slices.Clone(s.Items) }

func deepCopy(s S) S {
	out := s
	out.Groups = make(map[string]map[string]int)
	for key, group := range s.Groups {
		out.Groups[key] = maps.Clone(group)
	}
	if s.User != nil {
		user := *s.User
		out.User = &user
	}
	return out
}

func checked(s S, i int) (S, error) {
	if i >= len(s.Nums) {
		return s, errors.New("out of range")
	}
	s.Nums = slices.Clone(s.Nums)
	return s, nil
}

var _ = mvu.On(func(s S, c C) S {
	zero(s.Nums)                          // want `s.Nums, .* \(assignment to nums\[0\] at helpers.go:\d+, through helpers.zero\)`
	zeroAll(nil, c.Nums)                  // want `c.Nums, .* through helpers.zeroAll`
	find(s.Items, c.I).Done = true        // want `s.Items,`
	s.Finish(c.I)                         // want `s.Items, .* at model.go:\d+, through State.Finish`
	_ = s.WithNum(1)                      // want `appends to s.Nums,`
	lib.Put(s.Lists, c.Key, nil)          // want `s.Lists, .* through lib.Put`
	_ = model.Unsafe(s, c)                // want `s.ByID, .* at lib.go:\d+, through model.Unsafe`
	_ = lib.Push(s.Nums, 1)               // want `appends to s.Nums,`
	_ = lib.Cut(slices.Clip(s.Nums), 1)   // want `writes into s.Nums,`
	lib.Tail(s.Nums)[0] = 1               // want `s.Nums,`
	lib.Copy(s.Items)[0].Tags["x"] = true // want `s.Items\[…\].Tags,`
	deepCopy(s).User.Roles[0] = ""        // want `s.User.Roles,`
	lib.Each(s.Items, func(it *model.Item) {
		it.Done = true // want `s.Items,`
	})
	_ = lib.Change(s.Items, c.I, func(it *model.Item) {
		it.Done = true
		it.Tags["x"] = true // want `s.Items\[…\].Tags,`
	})
	_ = slices.IndexFunc(s.Ptrs, func(it *model.Item) bool {
		it.Done = true // want `s.Ptrs\[…\],`
		return false
	})
	return s
})

var _ = mvu.Try(func(s S, c C) (S, error) {
	zero(slices.Clone(s.Nums))
	zero(s.Board[0][:])
	_ = lib.Push(slices.Clip(s.Nums), 1)
	lib.Copy(s.Items)[0].Done = true
	lib.Put(lib.With(s.Lists, "a", nil), "b", nil)
	_ = model.Safe(s, c)
	own(&s)
	s.Finish(c.I)
	find(s.Items, c.I).Done = true
	s = deepCopy(s)
	s.Groups[c.Key]["x"] = 1
	s.User.Name = "x"
	s, err := checked(s, c.I)
	if err != nil {
		return s, err
	}
	s.Nums[c.I] = 1
	return s.WithNum(1), nil
})

// Code that cannot be seen gets the benefit of the doubt.
func opaque(prepare func(*S), cloner interface{ Clone([]int) []int }) mvu.Reducer[S] {
	return mvu.On(func(s S, c C) S {
		cloner.Clone(c.Nums)[0] = 1
		prepare(&s)
		s.Nums[0] = 1
		return s
	})
}

type Node struct {
	Size     int
	Children map[string]*Node
}

func (n *Node) with(path []string) *Node {
	next := &Node{}
	if n != nil {
		*next = *n
	}
	next.Size++
	if len(path) > 0 {
		children := map[string]*Node{}
		maps.Copy(children, next.Children)
		children[path[0]] = children[path[0]].with(path[1:])
		next.Children = children
	}
	return next
}

func (n *Node) DeepCopyInto(out *Node) {
	*out = *n
	if n.Children != nil {
		in, out := &n.Children, &out.Children
		*out = make(map[string]*Node, len(*in))
		for key, child := range *in {
			(*out)[key] = new(Node)
			child.DeepCopyInto((*out)[key])
		}
	}
}

type Plant struct {
	mvu.Cmd[*Node]
	Path []string
}

var _ = mvu.On(func(root *Node, c Plant) *Node {
	var twin Node
	root.DeepCopyInto(&twin)
	twin.Children["a"].Size++
	delete(twin.Children, "b")

	next := root.with(c.Path)
	next.Size++
	for n := root; n != nil; n = n.Children["left"] {
		n.Size-- // want `into root,` `into root.Children\[…\],`
	}
	return next
})
