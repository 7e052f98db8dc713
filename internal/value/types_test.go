package value_test

import (
	"runtime/debug"
	"sync"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/pawl/pawl/internal/seeded"
)

func TestMain(m *testing.M) {
	// With small stacks, a short chain shows that depth is not limited by one.
	debug.SetMaxStack(8 << 20)
	seeded.Main(m)
}

const password = "hunter2"

type login struct {
	User     string
	Password string `json:"pw" mvu:"secret"`
}

var ann = login{"ann", password}

type item struct {
	Title string `json:"title"`
	Tags  []string
	Due   *time.Time
}

type state struct {
	N     int
	Items []item `json:"items"`
	ByID  map[string]*item
	Extra any
	Grid  [2][]int
	notes map[int][]string
}

type node struct {
	N          int
	Prev, Next *node
}

func ring(values ...int) *node {
	nodes := make([]*node, len(values))
	for i, n := range values {
		nodes[i] = &node{N: n}
	}
	for i, n := range nodes {
		n.Next = nodes[(i+1)%len(nodes)]
		n.Next.Prev = n
	}
	return nodes[0]
}

const deep = 12_000

func chain(length int) (first, last *node) {
	last = &node{}
	first = last
	for range length - 1 {
		first = &node{Next: first}
	}
	return first, last
}

// service is a handle, since it holds a lock.
type service struct {
	mu    sync.Mutex
	calls map[string]int
}

func sample() state {
	return state{
		N:     1,
		Items: []item{{Title: "a", Tags: []string{"x"}}, {Title: "b", Tags: []string{"y"}}},
		ByID:  map[string]*item{"k": {Title: "k", Tags: []string{"z"}}, "l": {Title: "l"}},
		Extra: item{Tags: []string{"boxed"}},
		Grid:  [2][]int{{1}, {2}},
		notes: map[int][]string{7: {"n"}},
	}
}

// states yields builders: each call of one makes the same state from new memory.
var states = rapid.Custom(func(t *rapid.T) func() state {
	words := rapid.SliceOfN(rapid.SampledFrom([]string{"a", "b", "<é\"\x00>"}), 0, 3)
	titles, ids, tags := words.Draw(t, "titles"), words.Draw(t, "ids"), words.Draw(t, "tags")
	n, boxed := rapid.IntRange(0, 1).Draw(t, "n"), rapid.Bool().Draw(t, "boxed")
	return func() state {
		fresh := func(title string) item { return item{Title: title, Tags: append(make([]string, 0, 5), tags...)} }
		s := state{N: n, ByID: map[string]*item{}, notes: map[int][]string{n: fresh("").Tags}}
		for _, title := range titles {
			s.Items = append(s.Items, fresh(title))
		}
		for _, id := range ids {
			s.ByID[id] = new(fresh(id))
		}
		if boxed {
			s.Extra = fresh("boxed")
		}
		return s
	}
})

// writes yields changes made in place, as a reducer makes them to a draft.
var writes = rapid.Custom(func(t *rapid.T) func(*state) {
	ops := rapid.SliceOfN(rapid.IntRange(0, 8), 0, 4).Draw(t, "ops")
	word := rapid.SampledFrom([]string{"a", "b"}).Draw(t, "word")
	return func(s *state) {
		for _, op := range ops {
			boxed, _ := s.Extra.(item)
			switch {
			case op == 0:
				s.Items = append(s.Items, item{Title: word})
			case op == 1 && len(s.Items) > 0:
				s.Items = append(s.Items[:0], s.Items[1:]...)
			case op == 2 && len(s.Items) > 0:
				s.Items[0].Tags = append(s.Items[0].Tags, word)
			case op == 3 && len(s.Items) > 1:
				s.Items[0], s.Items[1] = s.Items[1], s.Items[0]
			case op == 4:
				delete(s.ByID, word)
			case op == 5 && s.ByID[word] != nil:
				s.ByID[word].Title = "a"
			case op == 6 && len(boxed.Tags) > 0:
				boxed.Tags[0] = word
			case op == 7 && len(s.notes[0]) > 0:
				s.notes[0][0] = word
			case op == 8:
				s.ByID[word] = &item{Title: word}
			}
		}
	}
})
