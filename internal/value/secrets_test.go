package value_test

import (
	"encoding/json"
	"reflect"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/internal/value"
)

type tree struct {
	*login
	Big      int64
	Children []tree
	ByName   map[string]*tree
}

// stored returns the secrets of v's type after a trip through JSON.
func stored(t testing.TB, v any) value.Secrets {
	data, err := json.Marshal(value.SecretsOf(reflect.TypeOf(v)))
	require.NoError(t, err)
	var s value.Secrets
	require.NoError(t, json.Unmarshal(data, &s))
	return s
}

func TestStoredSecretsMaskAsTheTypeDoes(t *testing.T) {
	leaf := tree{login: &ann, Big: 9007199254740993}
	v := tree{Children: []tree{leaf, {ByName: map[string]*tree{"pw": &leaf, "nil": nil}}}}
	raw, err := json.Marshal(v)
	require.NoError(t, err)
	require.Contains(t, string(raw), password)

	masked, err := stored(t, v).Mask(raw)
	require.NoError(t, err)
	assert.Equal(t, string(value.JSON(v)), string(masked))
	assert.NotContains(t, string(masked), password)
	assert.Contains(t, string(masked), "9007199254740993")
}

func TestSecretsFormatIsStable(t *testing.T) {
	data, err := json.Marshal(value.SecretsOf(reflect.TypeFor[[]login]()))
	require.NoError(t, err)
	assert.JSONEq(t, `[{"each":1},{"fields":{"pw":2}},{"secret":true}]`, string(data))
}

func TestMask(t *testing.T) {
	type unknown struct {
		Own  *leakyJSON
		Any  any
		Keys map[leakyText]int
		N    int
	}
	for _, tt := range []struct {
		of        any
		raw, want string
	}{
		{ann, " {\n\"PW\" : [1, 2] , \"User\": 1.50 }", `{"PW":"[secret]","User":1.50}`},
		{ann, `{"p\u0077":"x","pw":"y"}`, `{"pw":"[secret]","pw":"[secret]"}`},
		{[]login{}, `[null, "x", ["x"], {}]`, `[null,"[secret]","[secret]",{}]`},
		{unknown{}, `{"Own":"x","Any":{},"Keys":{"x":1},"N":1}`, `{"Own":"[secret]","Any":"[secret]","Keys":"[secret]","N":1}`},
		{item{}, `{"pw": "x"}`, `{"pw": "x"}`},
	} {
		got, err := stored(t, tt.of).Mask([]byte(tt.raw))
		require.NoError(t, err)
		assert.Equal(t, tt.want, string(got))
	}
}

func TestSecretsThatAreNotStoredDoNotCount(t *testing.T) {
	assert.Empty(t, value.SecretsOf(reflect.TypeFor[struct {
		Login login `json:"-"`
	}]()))
}

func TestMaskRefusesBadInput(t *testing.T) {
	_, err := stored(t, ann).Mask([]byte(`{"pw":hunter2`))
	assert.EqualError(t, err, "value: cannot mask secrets: the data is not valid JSON")
	_, err = value.Secrets{{Each: new(9)}}.Mask([]byte(`[1]`))
	assert.EqualError(t, err, "value: cannot mask secrets: their description refers to place 9 of 1")
}

func FuzzMask(f *testing.F) {
	f.Add([]byte(`{"pw":1,"Children":[{"ByName":{"a":{"pw":[]}}},null]}`))
	secrets := stored(f, tree{})
	f.Fuzz(func(t *testing.T, raw []byte) {
		masked, err := secrets.Mask(raw)
		require.Equal(t, json.Valid(raw), err == nil, "%v", err)
		require.True(t, err != nil || json.Valid(masked), "%s", masked)
	})
}
