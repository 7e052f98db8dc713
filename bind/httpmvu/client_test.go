package httpmvu_test

import (
	"context"
	"net"
	"net/http"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/bind/httpmvu"
)

func TestStalledClientIsDropped(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		h, ended := must(httpmvu.JSON(newAccount(t))), make(chan time.Time)
		serve(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			h.ServeHTTP(w, r)
			ended <- time.Now()
		})).listen(t, "")
		start := time.Now()
		assert.Equal(t, 30*time.Second, (<-ended).Sub(start))
	})
}

func TestShutdownWaitsBrieflyForAStalledClient(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithCancel(t.Context())
		site := serve(t, must(httpmvu.JSON(balanceOf(newAccount(t)))), func(s *http.Server) {
			s.BaseContext = func(net.Listener) context.Context { return ctx }
		})
		site.listen(t, "") // and never reads
		reading := site.listen(t, "")
		require.Equal(t, "0", reading.next())
		synctest.Wait()

		cancel()
		assert.Equal(t, "EOF", reading.next())
		patience, stop := context.WithTimeout(t.Context(), 3*time.Second)
		defer stop()
		assert.NoError(t, site.Shutdown(patience))
	})
}
