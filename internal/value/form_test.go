package value_test

import (
	"encoding/json"
	"errors"
	"math"
	"math/big"
	"net"
	"net/netip"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/pawl/pawl/internal/value"
	"github.com/pawl/pawl/mvu/immutable"
)

func formOf(t require.TestingT, v any) *value.Form {
	form, err := value.FormOf(reflect.TypeOf(v), value.Limits{Bytes: 1 << 20, Depth: 50})
	require.NoError(t, err)
	return form
}

func unstorablePath(t require.TestingT, err error) string {
	u, ok := errors.AsType[*value.Unstorable](err)
	require.True(t, ok, "the error is %v", err)
	return u.Path
}

type (
	writeOnly int
	shouted   string // loses its case
	Port      struct{ ID int }
	Starboard struct{ ID int }
	inner     struct{ Hidden int }
	stamped   struct { // writes itself as the time alone
		time.Time
		Note string
	}
)

func (writeOnly) MarshalText() ([]byte, error)     { return []byte("w"), nil }
func (s shouted) MarshalText() ([]byte, error)     { return []byte(strings.ToUpper(string(s))), nil }
func (s *shouted) UnmarshalText(text []byte) error { *s = shouted(text); return nil }

func TestFormOfRefusesByPath(t *testing.T) {
	twins := reflect.StructOf([]reflect.StructField{ // which vet would not let anyone declare
		{Name: "A", Type: reflect.TypeFor[int](), Tag: `json:"x"`},
		{Name: "B", Type: reflect.TypeFor[int](), Tag: `json:"x"`},
	})
	for typ, want := range map[reflect.Type]string{
		reflect.TypeFor[struct{ A []struct{ b int } }]():             "A[].b is not exported",
		reflect.TypeFor[struct{ M immutable.Map[string, *error] }](): "M[] has the interface type error",
		reflect.TypeFor[struct{ C chan int }]():                      "C has type chan int",
		reflect.TypeFor[struct{ C [2]complex128 }]():                 "C[] has type complex128",
		reflect.TypeFor[struct{ M map[Port]int }]():                  "M has keys of type value_test.Port",
		reflect.TypeFor[struct{ M map[float64]int }]():               "M has keys of type float64",
		reflect.TypeFor[struct{ W writeOnly }]():                     "W has type value_test.writeOnly, which can write itself but not read itself",
		reflect.TypeFor[struct{ *inner }]():                          "inner is not exported",
		reflect.TypeFor[struct {
			Port
			Starboard
		}](): `Port.ID shares the JSON name "ID"`,
		reflect.TypeFor[struct {
			Port
			ID string
		}](): `Port.ID shares the JSON name "ID"`,
		reflect.TypeFor[struct {
			*Port
			ID string
		}](): "Port is an embedded pointer with no field of its own",
		twins: `A shares the JSON name "x"`,
	} {
		_, err := value.FormOf(typ, value.Limits{})
		assert.ErrorContains(t, err, want)
	}
}

func TestEncodeWritesWhatComesBackTheSame(t *testing.T) {
	type options struct {
		Empty  []int          `json:",omitempty"`
		Nil    map[string]int `json:",omitempty"`
		Quoted int64          `json:"q,string"`
		Text   *string        `json:",string"`
		Raw    json.RawMessage
		NoRaw  json.RawMessage
		Run    func() `json:"-"`
		inner
		*Port
	}
	for want, v := range map[string]any{
		`{"Empty":[],"q":"9007199254740993","Text":"\"a\"","Raw":{"a": 1},"Hidden":2,"ID":0}`: options{
			Empty: []int{}, Quoted: 9007199254740993, Text: new("a"), Raw: []byte(`{"a": 1}`), inner: inner{2}, Port: &Port{},
		},
		`["<é😀>\"\\\n\u0000\u007f\u009b�"]`:       []string{"<é😀>\"\\\n\x00\x7f\u009b\ufffd"},
		`[0.1,-0,1e+21,5e-324,100000]`:            []float64{0.1, math.Copysign(0, -1), 1e21, 5e-324, 1e5},
		`[0.1,3.4028235e+38]`:                     [2]float32{0.1, math.MaxFloat32},
		`{"-1":null,"10":"","9":"AP8="}`:          map[int8][]byte{-1: nil, 9: {0, 255}, 10: {}},
		`{"::1":123456789012345678901234567890}`:  map[netip.Addr]*big.Int{netip.IPv6Loopback(): certain(new(big.Int).SetString("123456789012345678901234567890", 10))},
		`["2026-01-02T03:04:05.000000006Z",null]`: []*time.Time{new(time.Date(2026, 1, 2, 3, 4, 5, 6, time.UTC)), nil},
		`{"0.5":["a","b"]}`:                       immutable.MapOf(map[float64]immutable.Set[string]{0.5: immutable.SetOf("b", "a")}),
		`[1,255]`:                                 immutable.ListOf[byte](1, 255),
		`[1.10]`:                                  []json.Number{"1.10"},
	} {
		data, err := formOf(t, v).Encode(v)
		require.NoError(t, err)
		assert.Equal(t, want, string(data))
		back := reflect.New(reflect.TypeOf(v))
		require.NoError(t, json.Unmarshal(data, back.Interface()))
		assert.Empty(t, value.Diff(v, back.Elem().Interface()))
	}

	// These come back in another form of the same value.
	for _, v := range []any{net.IP{10, 0, 0, 1}, new(big.Int).Sub(big.NewInt(7), big.NewInt(7)), big.NewRat(4, 2)} {
		_, err := formOf(t, v).Encode(v)
		assert.NoError(t, err, "%T", v)
	}
}

func certain[T any](v T, ok bool) T {
	if !ok {
		panic("not ok")
	}
	return v
}

func TestEncodeAndCheckChangeRefuseByPath(t *testing.T) {
	type vault struct {
		Tokens map[string]string `mvu:"secret"`
	}
	type link struct{ A, B *link }
	loop, shared := &link{}, &link{}
	loop.A = loop
	for range 40 {
		shared = &link{shared, shared}
	}
	for want, v := range map[string]any{
		`[1] is NaN or infinite`:                  []float32{0, float32(math.Inf(1))},
		`["k"][0] is not valid UTF-8`:             map[string]immutable.List[string]{"k": immutable.ListOf("\xff")},
		`it has a key that is not valid UTF-8`:    immutable.MapOf(map[string]int{"\xff": 1}),
		`it has a key that is NaN`:                immutable.MapOf(map[float64]int{math.NaN(): 1}),
		`it has a key that does not come back ==`: map[time.Time]int{time.Now(): 1},
		`[0] points to a nil value`:               []*[]int{new([]int)},
		`[0] is a time that RFC 3339 cannot`:      []time.Time{time.Date(10000, 1, 1, 0, 0, 0, 0, time.UTC)},
		`[0] is a time in a named zone`:           []time.Time{time.Now().In(time.FixedZone("JST", 9*3600))},
		`[0] does not come back the same`:         []shouted{"quiet"},
		`[0].Note does not come back the same`:    []stamped{{Note: "dropped"}},
		`[0] fails in the methods`:                []json.RawMessage{[]byte("{")},
		`Tokens is not valid UTF-8`:               vault{map[string]string{"a secret key": "\xff"}},
		`A.A.A.A.A.A.A.A nests past the limit`:    loop,
		`takes the size past the limit`:           shared,
	} {
		form := formOf(t, v)
		_, err := form.Encode(v)
		assert.ErrorContains(t, err, want)
		assert.ErrorContains(t, form.CheckChange(reflect.Zero(reflect.TypeOf(v)).Interface(), v), want)
	}
}

// counted counts how often it is examined.
type counted struct{ N int }

var countedCalls int

func (c counted) MarshalText() ([]byte, error) {
	countedCalls++
	return []byte(strconv.Itoa(c.N)), nil
}

func (c *counted) UnmarshalText(text []byte) (err error) {
	c.N, err = strconv.Atoi(string(text))
	return err
}

func TestCheckChangeExaminesOnlyWhatIsNew(t *testing.T) {
	type large struct {
		Queue  []counted
		Sorted immutable.Map[int, counted]
		List   immutable.List[counted]
	}
	const size, changes = 20_000, 500
	var s large
	for i := range size {
		s = large{append(s.Queue, counted{i}), s.Sorted.Set(2*i, counted{i}), s.List.Append(counted{i})}
	}
	form := formOf(t, s)
	countedCalls = 0
	for i := range changes {
		at := i * 7919 % size
		next := large{append(s.Queue[1:], counted{-i}), s.Sorted.Set(2*at+1, counted{-i}).Delete(2 * i), s.List.Set(at, counted{-i}).Append(counted{i})}
		if i%2 == 0 {
			next.Queue = slices.Insert(slices.Clone(s.Queue), at, counted{-i})
		}
		require.NoError(t, form.CheckChange(s, next))
		s = next
	}
	assert.Positive(t, countedCalls)
	assert.Less(t, countedCalls/changes, 100, "of %d elements", 3*size)
}

func TestCheckChangeAgreesWithEncode(t *testing.T) {
	type cell struct{ F *float64 }
	type sheet struct {
		Slice  []cell
		Map    map[int]cell
		Sorted immutable.Map[string, cell]
		List   immutable.List[float64]
	}
	form := formOf(t, sheet{})
	rapid.Check(t, func(t *rapid.T) {
		var s sheet
		for i := range rapid.SampledFrom([]int{0, 31, 300, 1100}).Draw(t, "size") {
			s = sheet{append(s.Slice, cell{new(1.0)}), nil, s.Sorted.Set(strconv.Itoa(i), cell{}), s.List.Append(1)}
		}
		for range 6 {
			f := rapid.SampledFrom([]float64{2, 3, math.NaN()}).Draw(t, "f")
			i, next := rapid.IntRange(0, 1200).Draw(t, "i"), s
			switch rapid.IntRange(0, 5).Draw(t, "change") {
			case 0:
				next.Slice = slices.Insert(slices.Clone(s.Slice), i%(len(s.Slice)+1), cell{&f})
			case 1:
				next.Slice = s.Slice[i%(len(s.Slice)+1):]
				next.Slice = append(next.Slice, cell{&f})
			case 2:
				next.Map = map[int]cell{0: s.Map[0], i % 2: {&f}}
			case 3:
				next.Sorted = s.Sorted.Set(strconv.Itoa(i), cell{&f})
			case 4:
				next.Sorted = s.Sorted.Set(strconv.Itoa(i)+"\xff", cell{})
			case 5:
				next.List = s.List.Insert(i%2*s.List.Len(), f)
			}
			if _, err := form.Encode(next); err != nil {
				require.Equal(t, unstorablePath(t, err), unstorablePath(t, form.CheckChange(s, next)))
				continue
			}
			require.NoError(t, form.CheckChange(s, next))
			s = next
		}
	})
}

func TestABigFloatIsStoredOnlyIfItKeepsItsValue(t *testing.T) {
	type price struct{ Net *big.Float }
	form := formOf(t, price{})
	_, err := form.Encode(price{big.NewFloat(0.1)})
	assert.ErrorContains(t, err, "Net would come back from its text with another precision")

	parsed, _ := new(big.Float).SetString("0.1")
	for _, f := range []*big.Float{nil, new(big.Float), parsed} {
		_, err = form.Encode(price{f})
		assert.NoError(t, err)
	}
}

func TestAnEmptyNumberIsLeftOut(t *testing.T) {
	type numbers struct{ A, B json.Number }
	text, err := formOf(t, numbers{}).Encode(numbers{B: "1.0"})
	require.NoError(t, err)
	assert.Equal(t, `{"B":1.0}`, string(text))
}

func TestAFieldBesideAnEmbeddedCollectionIsNotDropped(t *testing.T) {
	type todos struct {
		immutable.List[string]
		Filter string
	}
	_, err := formOf(t, todos{}).Encode(todos{Filter: "done"})
	assert.Equal(t, "Filter", unstorablePath(t, err))
	_, err = value.FormOf(reflect.TypeFor[struct {
		Rows []struct{ immutable.List[int] }
	}](), value.Limits{})
	assert.ErrorContains(t, err, "Rows[] is a struct with no type name")

	type names struct{ immutable.List[string] }
	text, err := formOf(t, names{}).Encode(names{immutable.ListOf("a")})
	require.NoError(t, err)
	assert.Equal(t, `["a"]`, string(text))
}
