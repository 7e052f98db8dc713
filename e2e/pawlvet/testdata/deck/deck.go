package deck

import (
	"example.com/cards"
	"github.com/pawl/pawl/mvu"
)

type Deal struct{ mvu.Cmd[[]int] }

var Reducer = mvu.On(func(deck []int, _ Deal) []int {
	cards.Cut(deck) // fault
	return cards.Mark(deck, false)
})
