package inspector

import (
	"net"
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestListenServesOnLoopbackUntilClose(t *testing.T) {
	a := newApp(t)
	for _, addr := range []string{"0.0.0.0:0", "[::]:0", "app.example:0"} {
		_, err := a.Listen(addr)
		assert.ErrorContains(t, err, "not a loopback address")
	}
	_, err := a.Listen("7070")
	assert.ErrorContains(t, err, "localhost:8000")

	url, err := a.Listen(":0")
	require.NoError(t, err)
	assert.Regexp(t, `^http://127\.0\.0\.1:\d+/$`, url)
	response, err := http.Get(url)
	require.NoError(t, err)
	assert.Equal(t, http.StatusOK, response.StatusCode)
	require.NoError(t, response.Body.Close())

	require.NoError(t, a.Close())
	_, err = a.Listen(":0")
	assert.ErrorIs(t, err, net.ErrClosed)
}
