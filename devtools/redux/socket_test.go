package redux

import (
	"context"
	"encoding/json"
	"net"
	"net/http"
	"testing"
	"testing/synctest"
	"time"

	"github.com/coder/websocket"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/devtools"
	"github.com/pawl/pawl/mvu"
)

func TestForScript(t *testing.T) {
	in := `{"$jsan":"12345678901234567890 \" \\","n":[9007199254740991,9007199254740992,-9007199254740993,1e+300,0.12345678901234567890,true]}`
	want := `{"\u0024jsan":"12345678901234567890 \" \\","n":[9007199254740991,"9007199254740992","-9007199254740993",1e+300,0.12345678901234567890,true]}`
	assert.Equal(t, want, forScript(json.RawMessage(in)))
}

// pipeListener accepts one connection that is in memory, and so in virtual time.
type pipeListener struct{ conn net.Conn }

func (l *pipeListener) Accept() (conn net.Conn, err error) {
	if conn, l.conn = l.conn, nil; conn == nil {
		err = net.ErrClosed
	}
	return conn, err
}
func (*pipeListener) Close() error   { return nil }
func (*pipeListener) Addr() net.Addr { return &net.TCPAddr{} }

func TestAnIdleMonitorGetsOnlyPingsAndASilentOneIsDropped(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := &Server{recorder: devtools.NewRecorder(), config: config{control: true, maxEntries: 50}}
		p := mvu.NewProvider(mvu.Use(s.recorder))
		defer p.Close()
		store, err := mvu.NewStore(p, "n", 0)
		require.NoError(t, err)
		require.NoError(t, mvu.Set(store, "one", func(int) int { return 1 }))

		near, far := net.Pipe()
		_ = http.Serve(&pipeListener{far}, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { s.serve(t.Context(), w, r) }))
		client := &http.Client{Transport: &http.Transport{DialContext: func(context.Context, string, string) (net.Conn, error) { return near, nil }}}
		conn, _, err := websocket.Dial(t.Context(), "ws://localhost/socketcluster/", &websocket.DialOptions{HTTPClient: client}) //nolint:bodyclose // Dial owns it
		require.NoError(t, err)
		defer func() { _ = conn.CloseNow() }()
		read := func() string {
			_, text, err := conn.Read(t.Context())
			require.NoError(t, err)
			return string(text)
		}
		for _, request := range []string{`{"type":"START"}`, `{"type":"DISPATCH","action":{"type":"RESET"}}`} {
			require.NoError(t, conn.Write(t.Context(), websocket.MessageText, []byte(`{"event":"respond","data":`+request+`}`)))
			require.Contains(t, read(), `"type":"STATE"`)
		}

		start := time.Now()
		for range 20 {
			require.Empty(t, read())
			require.NoError(t, conn.Write(t.Context(), websocket.MessageText, nil))
		}
		assert.Equal(t, 20*pingInterval, time.Since(start))
		assert.NotNil(t, s.recorder.Log().Status().Trip)

		for start = time.Now(); err == nil; {
			_, _, err = conn.Read(t.Context())
		}
		assert.Equal(t, 2*pingTimeout, time.Since(start))
		s.running.Wait()
		assert.Nil(t, s.recorder.Log().Status().Trip)
	})
}
