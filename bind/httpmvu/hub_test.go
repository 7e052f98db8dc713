package httpmvu_test

import (
	"fmt"
	"io"
	"net/http/httptest"
	"strconv"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"github.com/pawl/pawl/bind/httpmvu"
	"github.com/pawl/pawl/mvu"
)

func counting(renders *atomic.Int64) func(io.Writer, account) error {
	return func(w io.Writer, a account) error {
		renders.Add(1)
		_, err := fmt.Fprint(w, a.Balance)
		return err
	}
}

func TestClientsShareOneEncoding(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var renders atomic.Int64
		s := newAccount(t)
		site := serve(t, must(httpmvu.HTML(s, counting(&renders))))
		var clients []*events
		for range 50 {
			clients = append(clients, site.listen(t, ""))
		}
		for n := range 4 {
			for _, c := range clients {
				require.Equal(t, strconv.Itoa(n), c.next())
			}
			assert.EqualValues(t, n+1, renders.Load())
			deposit(t, s, 1)
		}
	})
}

func TestSlowClientGetsTheLatestAndSlowsNobody(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var renders atomic.Int64
		s := newAccount(t)
		site := serve(t, must(httpmvu.HTML(s, counting(&renders))))
		slow := site.listen(t, "")
		synctest.Wait() // the server is stuck writing 0
		for range 100_000 {
			deposit(t, s, 1)
		}
		synctest.Wait()
		assert.Equal(t, "100000", site.listen(t, "").next())
		assert.Equal(t, []string{"0", "100000"}, []string{slow.next(), slow.next()})
		assert.EqualValues(t, 2, renders.Load(), "what nobody is ready for is not encoded")
	})
}

func TestDisconnectLeavesNothing(t *testing.T) {
	p := mvu.NewProvider()
	defer p.Close()
	var observed atomic.Int64
	s := must(mvu.NewStore(p, "n", 0))
	//pawlvet:ignore the selector counts its calls, to show when they stop
	server := httptest.NewServer(must(httpmvu.JSON(mvu.Select(s, func(n int) int { observed.Add(1); return n }))))
	defer server.Close()
	idle := goleak.IgnoreCurrent()

	var wg sync.WaitGroup
	for range 8 { // so that the shared watch is started and stopped under contention
		wg.Go(func() {
			for range 20 {
				e := listen(t, server.Client(), server.URL, "")
				assert.Equal(t, "0", e.next())
				assert.NoError(t, e.Close())
			}
		})
	}
	wg.Wait()
	goleak.VerifyNone(t, idle)
	observed.Store(0)
	require.NoError(t, mvu.Set(s, "one", func(int) int { return 1 }))
	assert.Zero(t, observed.Load(), "the subscription is gone")
}

func TestClosedStoreGivesItsLastValue(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newAccount(t)
		deposit(t, s, 7)
		require.NoError(t, s.Close())
		e := serve(t, must(httpmvu.JSON(balanceOf(s)))).listen(t, "")
		assert.Equal(t, []string{"7", "EOF"}, []string{e.next(), e.next()})
	})
}
