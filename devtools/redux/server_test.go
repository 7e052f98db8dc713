package redux_test

import (
	"net/http"
	"testing"

	"github.com/coder/websocket"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/devtools"
	"github.com/pawl/pawl/devtools/redux"
)

func TestListenRefuses(t *testing.T) {
	rec := devtools.NewRecorder()
	for _, addr := range []string{"0.0.0.0:0", "[::]:0", "site.example:0"} {
		_, err := redux.Listen(addr, rec)
		assert.ErrorContains(t, err, "not a loopback address")
	}
	_, err := redux.Listen("8000", rec)
	assert.ErrorContains(t, err, "localhost:8000")
	_, err = redux.Listen(newApp(t).server.Addr(), rec)
	assert.ErrorContains(t, err, "cannot listen")
	_, err = redux.Listen(":0", nil)
	assert.ErrorContains(t, err, "nil")
	_, err = redux.Listen(":0", rec, redux.MaxEntries(0))
	assert.ErrorContains(t, err, "MaxEntries")
	_, err = redux.Listen(":0", rec, redux.TrustOrigin("site.example"))
	assert.ErrorContains(t, err, "scheme://host")
}

// Every request goes to the test's own server: only its headers name others.
func TestHostsAndOrigins(t *testing.T) {
	a := newApp(t, redux.TrustOrigin("moz-extension://mine"))
	dial := func(host, origin string) int {
		conn, resp, err := websocket.Dial(t.Context(), "ws://"+a.server.Addr()+"/socketcluster/", &websocket.DialOptions{ //nolint:bodyclose // Dial owns it
			Host: host, HTTPHeader: http.Header{"Origin": {origin}},
		})
		if err == nil {
			t.Cleanup(func() { _ = conn.CloseNow() })
		}
		return resp.StatusCode
	}
	allowed := []string{"http://localhost:3000", "chrome-extension://lmhkpmbekcpmknklioeibfkpmmfibljd", "moz-extension://mine"}
	for _, origin := range allowed {
		assert.Equal(t, http.StatusSwitchingProtocols, dial("", origin), origin)
	}
	for _, origin := range []string{"https://site.example", "null", "chrome-extension://other"} {
		assert.Equal(t, http.StatusForbidden, dial("", origin), origin)
	}
	assert.Equal(t, http.StatusForbidden, dial("site.example", "http://site.example"))

	for range 16 - len(allowed) {
		require.Equal(t, http.StatusSwitchingProtocols, dial("", allowed[0]))
	}
	assert.Equal(t, http.StatusServiceUnavailable, dial("", allowed[0]))
}
