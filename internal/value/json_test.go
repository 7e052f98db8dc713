package value_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"math/big"
	"net/netip"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/pawl/pawl/internal/value"
)

type (
	left struct {
		Both, Tagged, Shadowed int
		OnlyLeft               int
	}
	Right struct {
		Both  int
		Other int `json:"Tagged"`
	}
	embeds struct {
		left
		*Right
		Shadowed string
	}
	level int
)

func (l level) MarshalText() ([]byte, error) { return fmt.Appendf(nil, "L%d", int(l)), nil }

func TestJSONAgreesWithEncodingJSON(t *testing.T) {
	type options struct {
		Skipped  int       `json:"-"`
		Dash     int       `json:"-,"` //nolint:staticcheck // the odd spelling is what is tested
		Empty    []int     `json:",omitempty"`
		Zero     time.Time `json:"zero,omitzero"`
		Nil      *int      `json:",omitzero"`
		Quoted   int64     `json:",string"`
		Text     string    `json:",string"`
		Optional *bool     `json:",string"`
	}
	for _, v := range []any{
		nil, true, int64(9007199254740993), uint64(math.MaxUint64), float32(0.1), 1e21, "<a>\u2028\xff",
		[]byte("bytes"), [2]byte{1, 2}, []int(nil), []int{}, map[string]int(nil), json.Number("1.50"),
		json.RawMessage(`{"a": 1}`), json.RawMessage(nil), big.NewInt(7), netip.MustParseAddr("::1"),
		time.Date(2026, 1, 2, 3, 4, 5, 6, time.UTC), time.Second,
		map[int]level{10: 1, 9: 2}, map[level]bool{3: true}, map[netip.Addr]int{netip.MustParseAddr("::1"): 1},
		options{Empty: []int{}, Zero: time.Time{}.In(time.FixedZone("", 0)), Quoted: 5, Text: "t"},
		options{Empty: []int{1}, Nil: new(0), Optional: new(true)},
		embeds{}, embeds{left{1, 2, 3, 4}, &Right{5, 6}, "s"}, sample(),
	} {
		want, err := json.Marshal(v)
		require.NoError(t, err)
		assert.Equal(t, string(want), string(value.JSON(v)))
	}
	rapid.Check(t, func(t *rapid.T) {
		s := states.Draw(t, "state")()
		want, err := json.Marshal(s)
		require.NoError(t, err)
		require.Equal(t, string(want), string(value.JSON(s)))
	})
}

// These types give a secret away through their own methods.
type (
	leakyJSON struct {
		Token string `mvu:"secret"`
		Name  string
		cache string
	}
	leakyText struct {
		token string `mvu:"secret"`
		id    int
	}
	leakyBox   struct{ held any }
	leakyError struct{ Login login }
)

func (l *leakyJSON) MarshalJSON() ([]byte, error) { return json.Marshal(l.Token + l.cache) }
func (l leakyText) MarshalText() ([]byte, error)  { return []byte(l.token), nil }
func (l leakyBox) MarshalJSON() ([]byte, error)   { return json.Marshal(l.held) }
func (l leakyError) Error() string                { return l.Login.Password }

func TestJSONMasksSecrets(t *testing.T) {
	const masked = `{"User":"ann","pw":"[secret]"}`
	type hiddenBase struct {
		login `mvu:"secret"`
	}
	type composite struct {
		Keys  map[string]int `json:",omitempty" mvu:"other, secret"`
		Count int            `json:",string" mvu:"secret"`
	}
	for _, tt := range []struct {
		v    any
		want string
	}{
		{ann, masked},
		{new(&ann), masked},
		{[]any{map[string][1]*login{"k": {&ann}}}, `[{"k":[` + masked + `]}]`},
		{struct{ *login }{&ann}, masked},
		{hiddenBase{ann}, `{"User":"[secret]","pw":"[secret]"}`},
		{composite{}, `{"Keys":"[secret]","Count":"[secret]"}`},
		{map[login]int{ann: 1}, `{"{\"User\":\"ann\",\"pw\":\"[secret]\"}":1}`},
		{leakyJSON{password, "n", password}, `{"Token":"[secret]","Name":"n"}`},
		{struct{ *leakyJSON }{&leakyJSON{Token: password}}, `{"Token":"[secret]","Name":""}`},
		{leakyText{password, 3}, `{"token":"[secret]","id":3}`},
		{map[leakyText]int{{password, 3}: 1}, `{"{\"token\":\"[secret]\",\"id\":3}":1}`},
		{leakyBox{ann}, `{"held":` + masked + `}`},
		{leakyBox{"no secret"}, `"no secret"`},
		{leakyError{ann}, `"[secret]"`},
		{fmt.Errorf("log in: %w", leakyError{ann}), `"[secret]"`},
	} {
		assert.Equal(t, tt.want, string(value.JSON(tt.v)), "%T", tt.v)
	}
}

type panics struct{ N int }

func (panics) MarshalJSON() ([]byte, error) { panic("no") }

type fails struct{ N int }

func (fails) MarshalJSON() ([]byte, error) { return nil, errors.New("no") }

func TestJSONNeverFails(t *testing.T) {
	loop := map[string]any{}
	loop["self"] = loop
	box := &leakyBox{}
	box.held = box
	shared := &node{N: 1}
	for _, tt := range []struct {
		v    any
		want string
	}{
		{[]any{math.NaN(), math.Inf(-1), 1i}, `["NaN","-Inf","(0+1i)"]`},
		{[]any{func() {}, make(chan int), (func())(nil)}, `["[func]","[chan]",null]`},
		{loop, `{"self":"[cycle]"}`},
		{box, `{"held":"[cycle]"}`},
		{[]*node{shared, shared}, `[{"N":1,"Prev":null,"Next":null},{"N":1,"Prev":null,"Next":null}]`},
		{[]any{panics{1}, fails{2}, json.Number("x")}, `[{"N":1},{"N":2},"x"]`},
		{map[any]int{1.5: 1, true: 2, nil: 3, "s": 4}, `{"1.5":1,"null":3,"s":4,"true":2}`},
		{struct{ Err error }{fmt.Errorf("read: %w", io.EOF)}, `{"Err":"read: EOF"}`},
		{time.Date(10000, 1, 1, 0, 0, 0, 0, time.UTC), `"10000-01-01 00:00:00 +0000 UTC"`},
	} {
		assert.Equal(t, tt.want, string(value.JSON(tt.v)), "%T", tt.v)
	}

	first, _ := chain(deep)
	for _, v := range []any{first, leakyBox{first}} {
		out := value.JSON(v)
		assert.True(t, json.Valid(out))
		assert.Contains(t, string(out), `"[too deep]"`)
	}
}
