package immutable_test

import (
	"encoding/json"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/pawl/pawl/mvu/immutable"
)

func count(from, n int) []int {
	values := make([]int, n)
	for i := range values {
		values[i] = from + i
	}
	return values
}

func TestEveryVersionOfAListMatchesItsModel(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		first := count(0, rapid.SampledFrom([]int{0, 1, 32, 33, 1025}).Draw(t, "size"))
		versions, models := []immutable.List[int]{immutable.ListOf(first...)}, [][]int{first}
		for step := range rapid.IntRange(1, 12).Draw(t, "steps") {
			from := step - rapid.IntRange(0, min(step, 1)).Draw(t, "back")
			l, model := versions[from], slices.Clone(models[from])
			n := len(model)
			i := rapid.OneOf(rapid.Just(0), rapid.Just(max(0, n-1)), rapid.IntRange(0, n)).Draw(t, "index")
			more := count(-100*step, rapid.IntRange(0, 40).Draw(t, "more"))
			switch op := rapid.IntRange(0, 4).Draw(t, "op"); {
			case op == 0 && i < n:
				l, model[i] = l.Set(i, -1), -1
			case op == 1 && i < n:
				l, model = l.Delete(i), slices.Delete(model, i, i+1)
			case op == 2:
				end := rapid.IntRange(i, n).Draw(t, "end")
				l, model = l.Slice(i, end), model[i:end]
			case op == 3:
				l, model = l.Insert(i, more...), slices.Insert(model, i, more...)
			default:
				l, model = l.Append(more...), append(model, more...)
			}
			versions, models = append(versions, l), append(models, model)
		}
		for v, l := range versions {
			require.Equal(t, len(models[v]), l.Len())
			require.True(t, slices.Equal(models[v], slices.Collect(l.Values())))
			backward := []int{}
			for i, e := range l.Backward() {
				backward = append(backward, e+l.At(i)-models[v][i])
			}
			slices.Reverse(backward)
			require.Equal(t, models[v], backward)
		}
		roundTrip(t, versions[len(versions)-1], jsonOf(t, models[len(models)-1]))
	})
}

func TestListAsAQueueInEitherDirection(t *testing.T) {
	forward, backward := immutable.ListOf(count(0, 40)...), immutable.ListOf(count(0, 40)...)
	for n := range 5000 {
		forward = forward.Append(40 + n).Delete(0)
		backward = backward.Insert(0, -1-n).Delete(40)
	}
	assert.Equal(t, count(5000, 40), slices.Collect(forward.Values()))
	assert.Equal(t, count(-5000, 40), slices.Collect(backward.Values()))
}

func TestListRefusesBadIndexes(t *testing.T) {
	var empty immutable.List[int]
	l := empty.Append(1, 2)
	for want, misuse := range map[string]func(){
		"At: index 0 out of range with length 0":         func() { empty.At(0) },
		"Set: index -1 out of range with length 2":       func() { l.Set(-1, 0) },
		"Insert: index 3 out of range with length 2":     func() { l.Insert(3, 0) },
		"Delete: index 2 out of range with length 2":     func() { l.Delete(2) },
		"Slice: bounds [2:1] out of range with length 2": func() { l.Slice(2, 1) },
	} {
		assert.PanicsWithValue(t, "immutable: List."+want, misuse)
	}
}

func TestListJSON(t *testing.T) {
	type outline struct {
		Below immutable.List[outline] `json:",omitzero"`
	}
	roundTrip(t, outline{immutable.ListOf(outline{})}, `{"Below":[{}]}`)

	l := immutable.ListOf(1)
	assert.ErrorContains(t, json.Unmarshal([]byte(`[2,"x"]`), &l), "immutable: decoding a List")
	assert.Equal(t, "[1]", l.String())
}
