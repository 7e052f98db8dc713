// Package model holds the state and the command of the other cases.
package model

import "example.com/cases/lib"
import "github.com/pawl/pawl/mvu"

type Item struct {
	ID   int
	Done bool
	Tags map[string]bool
	Refs []int
}

type User struct {
	Name  string
	Roles []string
}

type Meta struct{ Notes []string }

type State struct {
	Meta
	N      int
	Board  [3][3]int
	Rows   [2][]int
	Nums   []int
	Items  []Item
	Ptrs   []*Item
	ByID   map[int]Item
	Groups map[string]map[string]int
	Lists  map[string][]int
	User   *User
	Any    any
}

type Do struct {
	mvu.Cmd[State]
	I, J int
	Key  string
	Nums []int
	Item *Item
}

func Unsafe(s State, c Do) State {
	lib.Put(s.ByID, c.I, Item{})
	return s
}

func Safe(s State, c Do) State {
	s.ByID = lib.With(s.ByID, c.I, Item{})
	return s
}

func (s State) WithNum(n int) State {
	s.Nums = append(s.Nums, n)
	return s
}

func (s *State) Finish(i int) { s.Items[i].Done = true }
