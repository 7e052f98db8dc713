package inspector

import (
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/mvu"
)

// pipes is a listener whose connections have no buffer, so a client stalls at once.
type pipes chan net.Conn

func (p pipes) Accept() (net.Conn, error) {
	if conn, open := <-p; open {
		return conn, nil
	}
	return nil, net.ErrClosed
}
func (p pipes) Close() error   { close(p); return nil }
func (p pipes) Addr() net.Addr { return &net.UnixAddr{} }

func TestStalledClientsHoldUpNobodyAndAreDropped(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		a := newApp(t)
		require.NoError(t, mvu.Dispatch(a.till, ring{Note: strings.Repeat("x", 100_000)}))
		listener, server := make(pipes), &http.Server{Handler: a}
		var serving sync.WaitGroup
		serving.Go(func() { assert.ErrorIs(t, server.Serve(listener), http.ErrServerClosed) })

		var clients []net.Conn
		for _, line := range []string{"GET /?api=export", "GET /?api=value&entry=1", "GET /?api=value&entry=1", "POST /?api=import", "POST /?api=state"} {
			client, conn := net.Pipe()
			listener <- conn
			length := 0
			if strings.HasPrefix(line, "POST") {
				length = 10 // which never come
			}
			fmt.Fprintf(client, "%s HTTP/1.1\r\nHost: localhost\r\nContent-Length: %d\r\n\r\n", line, length)
			clients = append(clients, client)
		}
		synctest.Wait()
		require.Len(t, a.exporting, 1)
		require.Len(t, a.importing, 1)

		start := time.Now()
		a.ring(1, 2)
		assert.Equal(t, 3, ask[listPage](a, "list").Total)
		assert.Zero(t, time.Since(start))

		time.Sleep(3 * patience)
		assert.Empty(t, a.exporting)
		assert.Empty(t, a.importing)
		for _, client := range clients {
			rest, err := io.ReadAll(client)
			assert.NoError(t, err)
			assert.Empty(t, rest)
		}
		require.NoError(t, server.Close())
		serving.Wait()
	})
}
