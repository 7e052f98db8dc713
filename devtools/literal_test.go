package devtools

import (
	"errors"
	"math"
	"net/netip"
	"net/url"
	"reflect"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/pawl/pawl/mvu/immutable"
)

func TestLiterals(t *testing.T) {
	type loop struct{ Next *loop }
	ring := &loop{}
	ring.Next = ring
	s := newSource(reflect.TypeFor[Change]().PkgPath(), "decode")
	for _, c := range []struct {
		v     any
		want  string
		exact bool
	}{
		{[]any{1, "a", nil, 2.5, []byte("b")}, `[]any{int(1), string("a"), nil, float64(2.5), []uint8("b")}`, true},
		{map[string]*int{"b": new(1), "a": nil}, `map[string]*int{"a": nil, "b": new(int(1))}`, true},
		{[]float64{math.Inf(-1), math.NaN()}, `[]float64{float64(math.Inf(-1)), float64(math.NaN())}`, true},
		{struct{ D time.Duration }{5}, `struct{D time.Duration}{D: 5}`, true},
		{[]Rejection{{ID: 1}}, `[]Rejection{{ID: 1}}`, true},
		{netip.MustParseAddr("127.0.0.1"), "decode[netip.Addr](t, `\"127.0.0.1\"`)", true},
		{immutable.List[url.Userinfo]{}, `immutable.List[url.Userinfo]{}`, true},
		{struct{ F func() }{func() {}}, ``, false},
		{errors.New("hidden type"), ``, false},
		{ring, "&loop{Next: decode[*loop](t, \"null\")}", false},
	} {
		got, exact := s.literal(valueOf(c.v, reflect.TypeOf(c.v)), true)
		assert.Equal(t, c.want, got)
		assert.Equal(t, c.exact, exact, c.want)
	}
}
