package httpguard_test

import (
	"context"
	"net"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/internal/httpguard"
)

// request is what a server listening on local would see. Nothing is sent.
func request(method, local, host string) *http.Request {
	ctx := context.WithValue(context.Background(), http.LocalAddrContextKey, &net.TCPAddr{IP: net.ParseIP(local)})
	r := httptest.NewRequestWithContext(ctx, method, "/", nil)
	r.Host = host
	return r
}

func TestLoopbackAnswersOnlyToNamesThatDNSCannotMove(t *testing.T) {
	var g httpguard.Guard
	for _, local := range []string{"127.0.0.1", "::1", "::ffff:127.0.0.1"} {
		for _, host := range []string{"localhost", "LocalHost.:80", "app.localhost:1", "127.0.0.1:8080", "[::1]:8080", "[::1]"} {
			assert.NoError(t, g.Check(request(http.MethodGet, local, host)), host)
		}
		for _, host := range []string{"other.test", "localhost.other.test:80", "127.0.0.1.other.test", "notlocalhost", ""} {
			assert.ErrorContains(t, g.Check(request(http.MethodGet, local, host)), "does not answer to the host name", host)
		}
	}
	assert.NoError(t, g.Check(request(http.MethodGet, "192.0.2.1", "other.test")), "a public server has names of its own")
}

func TestOrigins(t *testing.T) {
	var g httpguard.Guard
	r := request(http.MethodPost, "127.0.0.1", "localhost:8080")
	r.Header.Set("Origin", "http://localhost:8080")
	assert.NoError(t, g.Check(r))
	r.Header.Set("Origin", "https://app.test")
	assert.ErrorContains(t, g.Check(r), "cross-origin")

	require.NoError(t, g.Trust("https://App.test"))
	assert.NoError(t, g.Check(r))
	assert.NoError(t, g.Check(request(http.MethodGet, "127.0.0.1", "app.test")), "as a proxy on this machine forwards it")
	assert.Error(t, g.Check(request(http.MethodGet, "127.0.0.1", "sub.app.test")))
}

func TestTrustRefusesWhatIsNoOrigin(t *testing.T) {
	for _, origin := range []string{"", "app.test", "https://app.test/path", "://"} {
		assert.ErrorContains(t, new(httpguard.Guard).Trust(origin), "scheme://host", origin)
	}
}
