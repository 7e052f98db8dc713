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

func TestSetMatchesItsModel(t *testing.T) {
	values := rapid.SliceOf(rapid.IntRange(0, 60))
	rapid.Check(t, func(t *rapid.T) {
		first, added, deleted := values.Draw(t, "first"), values.Draw(t, "added"), values.Draw(t, "deleted")
		before := immutable.SetOf(first...)
		after := before.Add(added...).Delete(deleted...)

		want := []int{}
		for v := range 61 {
			member := (slices.Contains(first, v) || slices.Contains(added, v)) && !slices.Contains(deleted, v)
			require.Equal(t, member, after.Has(v))
			require.Equal(t, slices.Contains(first, v), before.Has(v))
			if member {
				want = append(want, v)
			}
		}
		require.Equal(t, len(want), after.Len())
		roundTrip(t, after, jsonOf(t, want))
	})
}

func TestSetStaysOneVersionIfNothingChanges(t *testing.T) {
	s := immutable.SetOf("a")
	sameVersion := s == s.Add("a").Delete("b")
	assert.True(t, sameVersion)
}

func TestSetJSON(t *testing.T) {
	var s immutable.Set[string]
	require.NoError(t, json.Unmarshal([]byte(`["b","a","b"]`), &s))
	assert.ErrorContains(t, json.Unmarshal([]byte(`{}`), &s), "immutable: decoding a Set")
	assert.Equal(t, "[a b]", s.String())
}
