package value_test

import (
	"cmp"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/pawl/pawl/internal/value"
	"github.com/pawl/pawl/mvu/immutable"
)

func TestWeigh(t *testing.T) {
	type link struct {
		next *link
		text string
	}
	type guarded struct {
		Lock sync.Mutex
		data []byte
	}
	big := strings.Repeat("x", 1000)
	texts, byKey := make([]string, 1000), immutable.Map[int, string]{}
	ring := &link{text: big}
	for i := range texts {
		texts[i], byKey = strings.Clone(big), byKey.Set(i, strings.Clone(big))
		ring.next = &link{cmp.Or(ring.next, ring), strings.Clone(big)}
	}
	for name, c := range map[string]struct {
		v, other any
		from, to int64
	}{
		"spare capacity":     {make([]byte, 1, 1e6), nil, 1e6, 1.1e6},
		"sampled":            {texts, nil, 1e6, 1.1e6},
		"shared":             {texts, texts, 0, 100},
		"a shallow copy":     {slices.Clone(texts), texts, 8000, 20_000},
		"in an interface":    {[]any{texts}, nil, 1e6, 1.1e6},
		"a cycle":            {ring, nil, 1e6, 1.1e6},
		"a tree":             {byKey, nil, 3e5, 3e6},
		"behind a lock":      {&guarded{data: make([]byte, 1e6)}, nil, 0, 100},
		"of different types": {big, 5, 1000, 1100},
	} {
		got := value.Weigh(c.v, c.other, 256)
		assert.True(t, c.from <= got && got <= c.to, "%s weighs %d", name, got)
	}
}

func TestWeigherAgreesWithWeigh(t *testing.T) {
	type name struct{ first, last string }
	long := name{last: strings.Repeat("x", 1000)}
	for _, v := range []any{1, "text", name{"a", "bc"}, struct{ N, M name }{M: name{"abc", ""}}, [1]name{{"a", "b"}}, []name{long}, long} {
		assert.Equal(t, value.Weigh(v, nil, 8), value.Weigher(reflect.TypeOf(v), 8)(v, nil), "%T", v)
	}
	assert.Less(t, value.Weigher(reflect.TypeOf(long), 8)(long, long), int64(100), "a long string that is shared")
}
