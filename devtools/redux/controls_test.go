package redux_test

import (
	"encoding/json"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/devtools/redux"
)

func TestJumpSkipAndSweep(t *testing.T) {
	a := newApp(t, redux.Control()).add(1, 10, 100)
	m := a.connect()
	m.press(`{"type":"JUMP_TO_STATE","index":0}`)
	a.shows(0)
	m.press(`{"type":"JUMP_TO_ACTION","actionId":2}`)
	a.shows(11)
	m.press(`{"type":"TOGGLE_ACTION","id":1}`)
	m.lists("0:0 -1:0 2:10* 3:110")
	a.shows(10)
	m.press(`{"type":"JUMP_TO_ACTION","actionId":3}`)
	a.shows(110)
	a.add(1000)
	a.shows(1110)
	m.press(`{"type":"TOGGLE_ACTION","id":1}`)
	a.shows(1111)
	assert.Eventually(t, func() bool { return a.rec.Log().Status().Trip == nil }, 10*time.Second, time.Millisecond)

	m.press(`{"type":"TOGGLE_ACTION","id":2}`)
	m.press(`{"type":"SWEEP"}`)
	m.lists("0:0 1:1 3:101 4:1101*")
	m.ask("ACTION", `{type: "@@LIVE"}`, "")
	m.lists("0:0 1:1 2:11 3:111 4:1111*")
	a.shows(1111)
}

func TestASkipThatBreaksALaterCommandSaysSo(t *testing.T) {
	m := newApp(t).add(5, -5).connect()
	m.press(`{"type":"TOGGLE_ACTION","id":1}`)
	assert.Contains(t, m.await("ERROR").Payload, "counter/add at seq 2 is now rejected")
}

func TestCommitRevertAndReset(t *testing.T) {
	a := newApp(t, redux.Control()).add(1)
	m := a.connect()
	m.press(`{"type":"COMMIT"}`)
	m.lists("0:1*")
	a.add(10)
	m.lists("0:1 2:11*")
	m.press(`{"type":"ROLLBACK"}`)
	m.lists("0:1*")
	a.shows(1)
	m.press(`{"type":"RESET"}`)
	m.lists("0:0*")
	a.add(100)
	m.lists("0:0 3:100*")
	a.shows(100)
	assert.EqualValues(t, 111, a.store.State().N, "no button changes the store")
	m.press(`{"type":"COMMIT"}`)
	a.shows(111)
}

func TestPause(t *testing.T) {
	a := newApp(t).add(1)
	m := a.connect()
	m.press(`{"type":"PAUSE_RECORDING","status":true}`)
	m.await("LIFTED")
	a.add(10)
	m.press(`{"type":"PAUSE_RECORDING","status":false}`)
	m.await("LIFTED")
	a.add(100)
	assert.Contains(t, m.await("ACTION").Action, `"By":100`)
	m.ask("START", nil, "")
	m.lists("0:0 1:1 3:111*")
}

func TestExportAndImport(t *testing.T) {
	m := newApp(t).add(1, 10).connect()
	m.ask("EXPORT", nil, "")
	file, err := json.Marshal(map[string]string{"payload": m.await("EXPORT").Payload})
	require.NoError(t, err)

	other := newApp(t, redux.Control())
	m = other.connect()
	m.ask("IMPORT", nil, string(file))
	m.lists("0:0 1:1 2:11*")
	other.shows(11)
	assert.Zero(t, other.store.State().N)
	m.press(`{"type":"RESET"}`)
	other.shows(0)
}

func TestWithoutControlTheAppIsLeftAlone(t *testing.T) {
	a := newApp(t).add(1, 10)
	m := a.connect()
	assert.Equal(t, false, m.await("STATE").LibConfig.Features["dispatch"])
	revision := a.rec.Log().Status().Revision
	m.press(`{"type":"JUMP_TO_ACTION","actionId":1}`)
	m.press(`{"type":"TOGGLE_ACTION","id":1}`)
	m.lists("0:0 -1:0* 2:10")
	m.press(`{"type":"RESET"}`)
	m.ask("ACTION", `{type: "add", By: 1}`, "")
	assert.Contains(t, m.await("ERROR").Payload, "read-only")
	assert.Equal(t, revision, a.rec.Log().Status().Revision, "there was no command and no move")
	assert.EqualValues(t, 11, a.shown.Load())
}
