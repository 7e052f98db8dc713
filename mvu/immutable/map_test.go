package immutable_test

import (
	"encoding/json"
	"maps"
	"math"
	"math/big"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/pawl/pawl/internal/seeded"
	"github.com/pawl/pawl/internal/value"
	"github.com/pawl/pawl/mvu/immutable"
)

func TestMain(m *testing.M) { seeded.Main(m) }

func roundTrip[C any](t require.TestingT, c C, want string) C {
	data, err := json.Marshal(c)
	require.NoError(t, err)
	require.Equal(t, want, string(data))
	var back C
	require.NoError(t, json.Unmarshal(data, &back))
	require.True(t, value.Equal(c, back))
	return back
}

func jsonOf(t require.TestingT, v any) string {
	data, err := json.Marshal(v)
	require.NoError(t, err)
	return string(data)
}

// Each step changes some earlier version, and at the end all must be intact.
func TestEveryVersionOfAMapMatchesItsModel(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		first := map[int]int{}
		for k := range rapid.SampledFrom([]int{0, 0, 3, 40, 40, 700}).Draw(t, "size") {
			first[2*k] = k
		}
		versions, models := []immutable.Map[int, int]{immutable.MapOf(first)}, []map[int]int{first}
		for step := range rapid.IntRange(1, 6).Draw(t, "steps") {
			from := rapid.IntRange(0, step).Draw(t, "from")
			m, model := versions[from], maps.Clone(models[from])
			start, set := rapid.IntRange(-5, 100).Draw(t, "start"), rapid.Bool().Draw(t, "set")
			for i := range rapid.IntRange(1, 80).Draw(t, "keys") {
				if k := start + i; set {
					m, model[k] = m.Set(k, step), step
				} else {
					m = m.Delete(k)
					delete(model, k)
				}
			}
			versions, models = append(versions, m), append(models, model)
		}
		for i, m := range versions {
			require.Equal(t, len(models[i]), m.Len())
			require.True(t, maps.Equal(models[i], maps.Collect(m.All())))
			require.Equal(t, slices.Sorted(maps.Keys(models[i])), slices.Collect(m.Keys()))
			k := rapid.IntRange(-5, 200).Draw(t, "key")
			want, wantOK := models[i][k]
			got, ok := m.Get(k)
			require.Equal(t, []any{want, wantOK}, []any{got, ok})
		}
		roundTrip(t, versions[len(versions)-1], jsonOf(t, models[len(models)-1]))
	})
}

func TestMapVersions(t *testing.T) {
	var zero immutable.Map[string, int]
	m := zero.Set("a", 1)
	versions := map[immutable.Map[string, int]]string{zero: "zero", m: "m"}
	assert.Equal(t, "zero", versions[m.Delete("a")])
	assert.Equal(t, "m", versions[m.Delete("b")])
	assert.Empty(t, versions[zero.Set("a", 1)], "equal entries, but another version")
}

func TestMapIteratorsStopEarly(t *testing.T) {
	m := immutable.MapOf(map[string]int{"b": 1, "a": 2})
	assert.Equal(t, []int{2, 1}, slices.Collect(m.Values()))
	assert.Equal(t, "map[a:2 b:1]", m.String())
	for v := range m.Values() {
		assert.Equal(t, 2, v)
		break
	}
}

func TestMapJSON(t *testing.T) {
	type id string
	roundTrip(t, immutable.Map[id, int]{}, `{}`)
	roundTrip(t, immutable.Map[id, big.Int]{}.Set("a", *big.NewInt(7)), `{"a":7}`)
	roundTrip(t, immutable.MapOf(map[uint64]int64{math.MaxUint64: 9007199254740993}), `{"18446744073709551615":9007199254740993}`)
	roundTrip(t, immutable.MapOf(map[float32]int{0.1: 1, float32(math.NaN()): 2}), `{"0.1":1,"NaN":2}`)
	roundTrip(t, immutable.MapOf(map[id]immutable.List[int]{"a": immutable.ListOf(1)}), `{"a":[1]}`)

	m := immutable.MapOf(map[float64]int{1: 1})
	earlier := m
	assert.ErrorContains(t, json.Unmarshal([]byte(`{"x":1}`), &m), "immutable: decoding a Map")
	var mismatch *json.UnmarshalTypeError
	assert.ErrorAs(t, json.Unmarshal([]byte(`[]`), &m), &mismatch)
	assert.Equal(t, earlier, m)
	require.NoError(t, json.Unmarshal([]byte(`{"2":2}`), &m))
	assert.Equal(t, "map[1:1] map[2:2]", earlier.String()+" "+m.String())
	require.NoError(t, json.Unmarshal([]byte(`null`), &m))
	assert.Zero(t, m)
}
