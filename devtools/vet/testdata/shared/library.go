package shared

import (
	"container/heap"
	"encoding/json"
	"math/big"
	"slices"
	"sort"

	"github.com/pawl/pawl/mvu"
)

type Queue []int

func (q Queue) Len() int           { return len(q) }
func (q Queue) Less(i, j int) bool { return q[i] < q[j] }
func (q Queue) Swap(i, j int)      { q[i], q[j] = q[j], q[i] }
func (q *Queue) Push(x any)        { *q = append(*q, x.(int)) }
func (q *Queue) Pop() any          { return nil }

type Bank struct {
	Waiting Queue
	Total   *big.Int
}

type Pay struct {
	mvu.Cmd[Bank]
	Amount *big.Int
	JSON   []byte
}

var _ = mvu.Try(func(b Bank, c Pay) (Bank, error) {
	heap.Push(&b.Waiting, 1)                  // want `b.Waiting, .* \(heap.Push\)`
	sort.Sort(b.Waiting)                      // want `b.Waiting,`
	b.Total.Add(b.Total, c.Amount)            // want `b.Total, .* \(Int.Add\)`
	return b, json.Unmarshal(c.JSON, b.Total) // want `b.Total, .* \(json.Unmarshal\)`
})

var _ = mvu.Try(func(b Bank, c Pay) (Bank, error) {
	b.Waiting = slices.Clone(b.Waiting)
	heap.Push(&b.Waiting, 1)
	b.Total = new(big.Int).Add(b.Total, c.Amount)
	b.Total.Neg(b.Total)
	return b, json.Unmarshal(c.JSON, b.Total)
})
