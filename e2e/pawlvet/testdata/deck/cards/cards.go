// Package cards stands for a third party's module.
package cards

import "slices"

var calls int

func Cut(deck []int) { deck[0], deck[1] = deck[1], deck[0] }

func Mark(deck []int, inPlace bool) []int {
	calls++
	if !inPlace {
		deck = slices.Clone(deck)
	}
	deck[0] = -1
	return deck
}
