package todomodel

import "slices"

// Filter chooses the items that a view shows. It belongs to the view and not to
// the state, so that each tab has its own.
type Filter string

// The filters are named as views show them.
const (
	All       Filter = "All"
	Active    Filter = "Active"
	Completed Filter = "Completed"
)

// Filters lists every filter, in the order in which views offer them.
func Filters() []Filter { return []Filter{All, Active, Completed} }

// Show returns the items that pass f.
func (l List) Show(f Filter) []Item {
	return slices.DeleteFunc(slices.Clone(l.Items), func(item Item) bool {
		return f == Active && item.Done || f == Completed && !item.Done
	})
}
