package redux_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/devtools/redux"
	"github.com/pawl/pawl/mvu"
)

func TestTheListFollowsTheApp(t *testing.T) {
	a := newApp(t, redux.MaxEntries(3)).add(1)
	m := a.connect()
	m.lists("0:0 1:1*")

	a.add(-5)
	rejected := m.await("ACTION")
	assert.Contains(t, rejected.Action, `"type":"counter/add (rejected)","payload":{"By":-5,"Note":""},"error":"[secret] is overdrawn"`)
	a.add(1 << 53)
	assert.JSONEq(t, `{"counter":{"N":"9007199254740993","Key":"[secret]"}}`, m.await("ACTION").Payload)

	a.add(-1<<53, 1, 1, 1, 1)
	a.connect().lists("0:2 6:3 7:4 8:5*")
}

func TestAStalledMonitorHoldsUpNobody(t *testing.T) {
	a := newApp(t)
	a.connect() // and never reads again
	note := strings.Repeat("x", 100_000)
	for range 20_000 {
		require.NoError(t, mvu.Dispatch(a.store, add{By: 1, Note: note}))
	}
	require.NoError(t, a.server.Close())
	assert.EqualValues(t, 20_000, a.shown.Load())
}

func TestAMonitorThatGoesBringsTheObserversBack(t *testing.T) {
	a := newApp(t, redux.Control()).add(1, 10)
	m := a.connect()
	m.press(`{"type":"JUMP_TO_ACTION","actionId":1}`)
	a.shows(1)
	require.NoError(t, m.conn.CloseNow())
	a.shows(11)
}

func TestAMonitorThatGoesLeavesAnotherToolsTripAlone(t *testing.T) {
	a := newApp(t, redux.Control()).add(1, 10, 100)
	m := a.connect()
	m.press(`{"type":"JUMP_TO_ACTION","actionId":1}`)
	a.shows(1)
	_, err := a.rec.Travel(t.Context(), a.rec.Log(), 2)
	require.NoError(t, err)
	require.NoError(t, a.server.Close())
	assert.EqualValues(t, 11, a.shown.Load())
}

func TestNonsenseLeavesTheSessionWorking(t *testing.T) {
	m := newApp(t, redux.Control()).add(1).connect()
	for _, text := range []string{"", "{", "[]", `{"event":"respond","data":7}`, `{"event":"respond","data":{"type":"SYNC"}}`} {
		m.write(text)
	}
	for button, want := range map[string]string{
		`7`:                                "cannot read",
		`{"type":"REORDER_ACTION"}`:        "does not support",
		`{"type":"TOGGLE_ACTION","id":99}`: "no entry 99",
	} {
		m.press(button)
		assert.Contains(t, m.await("ERROR").Payload, want)
	}
	m.ask("IMPORT", nil, `{"computedStates":[]}`)
	assert.Contains(t, m.await("ERROR").Payload, "not an export")
	m.press(`{"type":"JUMP_TO_STATE","index":-7}`)
	m.ask("START", nil, "")
	m.lists("0:0* 1:1")
}
