package value_test

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"reflect"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/pawl/pawl/internal/value"
)

func lines(before, after any) (out []string) {
	for _, d := range value.Diff(before, after) {
		out = append(out, d.String())
	}
	return out
}

func TestDiff(t *testing.T) {
	after := sample()
	after.Items[1].Title = "B"
	after.Items = append(after.Items, item{})
	after.ByID["k"].Tags = nil
	delete(after.ByID, "l")
	after.Extra = true
	after.notes[7][0] = "m"
	assert.Equal(t, []string{
		`Items[1].Title: "b" -> "B"`,
		`Items[2]: (absent) -> {"title":"","Tags":null,"Due":null}`,
		`ByID["k"].Tags: ["z"] -> null`,
		`ByID["l"]: {"title":"l","Tags":null,"Due":null} -> (absent)`,
		`Extra: {"title":"","Tags":["boxed"],"Due":null} -> true`,
		`notes[7][0]: "n" -> "m"`,
	}, lines(sample(), after))
	assert.Equal(t, []string{"items", "1", "title"}, value.Diff(sample(), after)[0].Keys)

	path, differ := value.Diverges(sample(), after)
	assert.True(t, differ)
	assert.Equal(t, "Items[1].Title", path)

	assert.Equal(t, []string{"(value): null -> 1"}, lines(nil, 1))
	assert.Equal(t, []string{"(value): 1 -> 2"}, lines(big.NewInt(1), big.NewInt(2)))
	assert.Equal(t, []string{`(value): "a" -> "b"`}, lines(errors.New("a"), errors.New("b")))
}

func TestDiffMasksSecrets(t *testing.T) {
	type vault struct {
		login
		Keys   map[string]int `mvu:"secret"`
		Owners map[login]int
	}
	after := vault{ann, map[string]int{password: 1}, map[login]int{ann: 1}}
	before := vault{login{User: "ann"}, map[string]int{}, map[login]int{}}
	assert.Equal(t, []string{
		`login.Password: "[secret]" -> "[secret]"`,
		`Keys: "[secret]" -> "[secret]"`,
		`Owners[{"User":"ann","pw":"[secret]"}]: (absent) -> 1`,
	}, lines(before, after))
	assert.Equal(t, []string{"pw"}, value.Diff(before, after)[0].Keys)
	assert.NotContains(t, fmt.Sprintf("%#v", value.Diff(before, after)[2].Keys), password)
}

func TestEqual(t *testing.T) {
	now, nan := time.Now(), math.NaN()
	closure := func(n int) func() int { return func() int { return n } }
	f, svc := closure(1), &service{}
	for name, tt := range map[string]struct {
		a, b            any
		equal, sameRuns bool
	}{
		"NaN":                {[]float64{nan}, []float64{-nan}, true, true},
		"NaN keys":           {map[float64]int{nan: 1, -nan: 2}, map[float64]int{-nan: 2, nan: 1}, true, true},
		"under NaN":          {map[float64]int{nan: 1}, map[float64]int{nan: 2}, false, false},
		"monotonic clock":    {now, now.Round(0), true, true},
		"instants":           {now, now.Add(1), false, false},
		"zones":              {now.UTC(), now.In(time.FixedZone("", 60)), false, false},
		"locations":          {time.FixedZone("x", 1), time.FixedZone("x", 1), true, true},
		"nil and empty":      {[]int(nil), []int{}, false, false},
		"types":              {int32(1), int64(1), false, false},
		"one func":           {[]any{f}, []any{f}, true, true},
		"closures":           {f, closure(2), false, true},
		"func and nil":       {f, (func() int)(nil), false, false},
		"channels":           {make(chan int), make(chan int), false, true},
		"one handle":         {[]*service{svc}, []*service{svc}, true, true},
		"handles":            {svc, &service{}, false, true},
		"errors":             {errors.New("a"), errors.New("a"), true, true},
		"other errors":       {errors.New("a"), errors.New("b"), false, false},
		"pointer keys":       {map[*int]int{new(1): 1}, map[*int]int{new(1): 1}, false, true},
		"cycles":             {ring(1, 2, 3), ring(1, 2, 3), true, true},
		"differing cycles":   {ring(1, 2, 3), ring(1, 2, 4), false, false},
		"mixed kinds of key": {map[any]*int{1: new(1), "a": new(2), nil: nil}, map[any]*int{1: new(1), "a": new(2), nil: nil}, true, true},
	} {
		assert.Equal(t, tt.equal, value.Equal(tt.a, tt.b), name)
		_, diverges := value.Diverges(tt.a, tt.b)
		assert.Equal(t, tt.sameRuns, !diverges, name)
	}
}

func TestEqualAtAnyDepth(t *testing.T) {
	a, _ := chain(deep)
	b, last := chain(deep)
	assert.True(t, value.Equal(a, b))
	last.N = 1
	path, _ := value.Diverges(a, b)
	assert.Len(t, path, len("Next.")*(deep-1)+len("N"))
}

func TestEqualAgreesWithDeepEqual(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		build := states.Draw(t, "state")
		a, b := build(), build()
		writes.Draw(t, "writes")(&b)
		want := reflect.DeepEqual(a, b)
		require.Equal(t, want, value.Equal(a, b))
		require.Equal(t, want, len(value.Diff(a, b)) == 0)
	})
}
