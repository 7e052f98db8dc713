package redux_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/devtools/redux"
)

func TestDispatch(t *testing.T) {
	a := newApp(t, redux.Control()).add(0)
	m := a.connect()
	form := func(args ...string) any { return map[string]any{"name": "counter/add", "args": args, "rest": "[]"} }
	for _, c := range []struct {
		action any
		want   string
	}{
		{"{\ntype: 'counter/add', By: 9007199254740993,\n}", `{"By":9007199254740993,"Note":""}`},
		{`{type: "add", Note: 'it\'s "a: b, }"'}`, `{"By":0,"Note":"it's \"a: b, }\""}`},
		{`{"type":"counter/add","payload":{"By":2},"meta":{}}`, `{"By":2,"Note":""}`},
		{form("7", "plain text"), `{"By":7,"Note":"plain text"}`},
		{form("", "'quoted'", "surplus"), `{"By":0,"Note":"quoted"}`},
	} {
		m.ask("ACTION", c.action, "")
		m.await("ACTION")
		e, err := a.rec.Log().Entry(a.rec.Log().Status().Last)
		require.NoError(t, err)
		assert.Equal(t, c.want, string(e.Payload()))
	}
	for want, action := range map[string]any{
		"no expressions":        `{type: "add", By: 1 + 1}`,
		"no open store":         `{type: "steal"}`,
		"unknown field":         `{type: "add", Colour: 1}`,
		"the value of By":       form("seven"),
		"[secret] is overdrawn": form("-9223372036854775807"),
	} {
		m.ask("ACTION", action, "")
		assert.Contains(t, m.await("ERROR").Payload, want)
	}
}
