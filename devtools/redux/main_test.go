package redux_test

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/coder/websocket"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"github.com/pawl/pawl/devtools"
	"github.com/pawl/pawl/devtools/redux"
	"github.com/pawl/pawl/mvu"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

type counter struct {
	N   int64
	Key string `mvu:"secret"`
}

type add struct {
	mvu.Cmd[counter]
	By   int64
	Note string
}

const secret = "open-sesame"

// app is a counter with a server.
type app struct {
	t      *testing.T
	rec    *devtools.Recorder
	store  *mvu.Store[counter]
	server *redux.Server
	shown  atomic.Int64
}

func newApp(t *testing.T, opts ...redux.Option) *app {
	t.Helper()
	a := &app{t: t, rec: devtools.NewRecorder()}
	p := mvu.NewProvider(mvu.Use(a.rec))
	t.Cleanup(func() { p.Close() })
	var err error
	a.store, err = mvu.NewStore(p, "counter", counter{Key: secret}, mvu.Try(func(s counter, c add) (counter, error) {
		if s.N += c.By; s.N < 0 {
			return s, fmt.Errorf("%s is overdrawn", s.Key)
		}
		return s, nil
	}))
	require.NoError(t, err)
	a.store.Subscribe(func(s counter) { a.shown.Store(s.N) })
	a.server, err = redux.Listen("localhost:0", a.rec, opts...)
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, a.server.Close()) })
	return a
}

func (a *app) add(amounts ...int64) *app {
	for _, by := range amounts {
		_ = mvu.Dispatch(a.store, add{By: by})
	}
	return a
}

func (a *app) shows(n int64) {
	a.t.Helper()
	require.Eventually(a.t, func() bool { return a.shown.Load() == n }, 10*time.Second, time.Millisecond, "want %d", n)
}

// monitor sends the frames that the real one does.
type monitor struct {
	t    *testing.T
	conn *websocket.Conn
}

type message struct {
	Type, Payload, Action string
	LibConfig             struct{ Features map[string]any }
}

func (a *app) connect() *monitor {
	a.t.Helper()
	conn, _, err := websocket.Dial(a.t.Context(), "ws://"+a.server.Addr()+"/socketcluster/", nil) //nolint:bodyclose // Dial owns it
	require.NoError(a.t, err)
	a.t.Cleanup(func() { _ = conn.CloseNow() })
	conn.SetReadLimit(-1)
	m := &monitor{a.t, conn}
	m.write(`{"event":"#handshake","data":{},"cid":1}`)
	require.Contains(a.t, m.read(), `"pingTimeout":30000`)
	m.write(`{"event":"login","data":{},"cid":2}`)
	require.JSONEq(a.t, `{"rid":2,"data":"log"}`, m.read())
	m.write(`{"event":"#subscribe","data":{"channel":"log"},"cid":3}`)
	require.JSONEq(a.t, `{"rid":3}`, m.read())
	m.write(`{"event":"respond","data":{"type":"START"}}`)
	return m
}

func (m *monitor) write(text string) {
	require.NoError(m.t, m.conn.Write(m.t.Context(), websocket.MessageText, []byte(text)))
}

func (m *monitor) read() string {
	m.t.Helper()
	ctx, cancel := context.WithTimeout(m.t.Context(), 20*time.Second)
	defer cancel()
	for {
		_, text, err := m.conn.Read(ctx)
		require.NoError(m.t, err)
		require.NotContains(m.t, string(text), secret)
		if len(text) > 0 {
			return string(text)
		}
	}
}

func (m *monitor) ask(kind string, action any, state string) {
	text, err := json.Marshal(map[string]any{"event": "sc-pawl", "data": map[string]any{"type": kind, "action": action, "state": state}})
	require.NoError(m.t, err)
	m.write(string(text))
}

func (m *monitor) press(button string) { m.ask("DISPATCH", json.RawMessage(button), "") }

// await returns the next message of a kind. An error that is not awaited fails the test.
func (m *monitor) await(kind string) message {
	m.t.Helper()
	for {
		var f struct{ Data struct{ Data message } }
		require.NoError(m.t, json.Unmarshal([]byte(m.read()), &f))
		if f.Data.Data.Type == kind {
			return f.Data.Data
		}
		require.NotEqual(m.t, "ERROR", f.Data.Data.Type, f.Data.Data.Payload)
	}
}

// lists waits until the whole list is sent as want: each action's id and count,
// with "-" before one that is skipped and "*" after the current one.
func (m *monitor) lists(want string) {
	m.t.Helper()
	for got := ""; got != want; {
		var l struct {
			StagedActionIDs, SkippedActionIDs []int
			CurrentStateIndex                 int
			ComputedStates                    []struct {
				State struct{ Counter struct{ N any } }
			}
		}
		require.NoError(m.t, json.Unmarshal([]byte(m.await("STATE").Payload), &l))
		var rows []string
		for i, id := range l.StagedActionIDs {
			row := fmt.Sprint(id, ":", l.ComputedStates[i].State.Counter.N)
			if slices.Contains(l.SkippedActionIDs, id) {
				row = "-" + row
			}
			if i == l.CurrentStateIndex {
				row += "*"
			}
			rows = append(rows, row)
		}
		got = strings.Join(rows, " ")
		m.t.Log("the list is", got)
	}
}
