package value_test

import (
	"fmt"
	"reflect"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/pawl/pawl/internal/value"
)

func TestCanHoldSecret(t *testing.T) {
	for _, v := range []any{ann, []map[int]*login{}, map[login]int{}, leakyText{}, leakyBox{}, tree{}} {
		assert.True(t, value.CanHoldSecret(reflect.TypeOf(v)), "%T", v)
	}
	for _, v := range []any{nil, 1, item{}, node{}, time.Time{}} {
		assert.False(t, value.CanHoldSecret(reflect.TypeOf(v)), "%T", v)
	}
}

func TestHoldsSecretLooksAtTheValue(t *testing.T) {
	assert.True(t, value.HoldsSecret(leakyBox{[]any{&ann}}))
	assert.False(t, value.HoldsSecret(leakyBox{ring(1, 2)}))
	assert.False(t, value.HoldsSecret([]login{}))
	assert.False(t, value.HoldsSecret(nil))
}

func TestScrub(t *testing.T) {
	type vault struct {
		Name   string
		Short  string         `mvu:"secret"`
		Long   *string        `mvu:"secret"`
		Empty  string         `mvu:"secret"`
		Key    []byte         `mvu:"secret"`
		PIN    int            `mvu:"secret"`
		Tokens map[string]int `mvu:"secret"`
	}
	v := vault{"main", "abc", new("abc\"def"), "", []byte("kEY"), 4921, map[string]int{"tok": 1}}
	text := fmt.Sprintf("%s %s %s %q %v %x %s %d %v", v.Name, v.Short, *v.Long, *v.Long, v.Key, v.Key, v.Key, v.PIN, v.Tokens)
	assert.Equal(t, `main [secret] [secret] "[secret]" [secret] [secret] [secret] [secret] map[[secret]:1]`,
		value.Scrub(text, nil, 1, []any{v}))
	assert.Equal(t, text, value.Scrub(text, sample(), ring(1, 2)))
}
