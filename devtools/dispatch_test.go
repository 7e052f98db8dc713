package devtools_test

import (
	"fmt"
	"math"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/devtools"
	"github.com/pawl/pawl/mvu"
)

func TestDispatchFromJSON(t *testing.T) {
	a := newApp(t, devtools.NewRecorder())
	send := func(store, name, payload string) error {
		return a.rec.Dispatch(t.Context(), store, name, []byte(payload))
	}
	require.NoError(t, send("cart", "Ship", `{"Order":18446744073709551615}`))
	require.NoError(t, send("cart", "lines.Inc", `{"Key":"gift","Command":{"By":3}}`))
	require.NoError(t, send("cart", "Add", ""))
	assert.Equal(t, uint64(math.MaxUint64), a.cart.State().Order)
	assert.Equal(t, 3, a.cart.State().Lines["gift"].N)

	assert.ErrorIs(t, send("till", "Add", `{}`), mvu.ErrNotFound)
	assert.ErrorIs(t, send("cart", "Steal", `{}`), mvu.ErrUnhandled)
	for _, bad := range []string{`{`, `{"Colour":1}`, `{"SKU":1}`, `{} {}`} {
		assert.ErrorIs(t, send("cart", "Add", bad), devtools.ErrInvalid, bad)
	}
	assert.EqualError(t, send("cart", "Login", `{"Token":"`+token+`","PIN":-1}`), "bad token [secret]")
}

type tree struct {
	mvu.Cmd[int]
	row
	ID       int64 `json:"id,string"`
	Skip     int   `json:"-"`
	When     time.Time
	Weights  map[string]float64
	Children []tree
	Key      []byte `mvu:"secret"`
	On       *bool
}

func TestCommandsAndTheirShapes(t *testing.T) {
	rec := devtools.NewRecorder()
	p := newProvider(t, rec)
	newCounter(t, p, "other")
	_, err := mvu.NewStore(p, "n", 0, mvu.On(func(n int, _ tree) int { return n }))
	require.NoError(t, err)
	assert.Len(t, rec.Commands(), 2)

	commands := rec.Commands("n")
	require.Len(t, commands, 1)
	var fields []string
	for _, f := range commands[0].Shape.Fields {
		text := f.Name + " " + f.Kind
		if f.Elem != nil {
			text += " of " + f.Elem.Kind
		}
		fields = append(fields, text)
		assert.Equal(t, f.Name == "Key", f.Secret)
		assert.NoError(t, rec.Dispatch(t.Context(), "n", "tree", fmt.Appendf(nil, `{%q:%s}`, f.Name, f.Zero)))
	}
	assert.Equal(t, []string{
		"Name string", "N integer", "id string", "When string", "Weights map of number", "Children array of any", "Key string", "On boolean",
	}, fields)
	assert.NoError(t, rec.Dispatch(t.Context(), "n", "tree", commands[0].Shape.Zero))
}
