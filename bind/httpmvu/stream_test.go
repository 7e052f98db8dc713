package httpmvu_test

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/bind/httpmvu"
	"github.com/pawl/pawl/mvu"
)

func balanceOf(s *mvu.Store[account]) mvu.Source[int64] {
	return mvu.Select(s, func(a account) int64 { return a.Balance })
}

func deposit(t *testing.T, s *mvu.Store[account], amount int64) {
	t.Helper()
	require.NoError(t, mvu.Dispatch(s, Deposit{Amount: amount}))
}

func TestStreamsEveryKindOfSource(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newAccount(t)
		negated := mvu.Derive(s.Handle().Provider(), "negated", func(r *mvu.Reader) int64 { return -s.Read(r).Balance })
		whole := serve(t, must(httpmvu.JSON(s))).listen(t, "")
		part := serve(t, must(httpmvu.JSON(balanceOf(s)))).listen(t, "")
		derived := serve(t, must(httpmvu.HTML(negated, func(w io.Writer, n int64) error {
			_, err := fmt.Fprintf(w, "<b>%d</b>", n)
			return err
		}))).listen(t, "")
		next := func() []string { return []string{whole.next(), part.next(), derived.next()} }

		assert.Equal(t, []string{`{"Balance":0,"Key":"[secret]"}`, "0", "<b>0</b>"}, next())
		deposit(t, s, 9007199254740993)
		assert.Equal(t, []string{`{"Balance":9007199254740993,"Key":"[secret]"}`, "9007199254740993", "<b>-9007199254740993</b>"}, next())
		require.NoError(t, s.Handle().Provider().Close())
		assert.Equal(t, []string{"EOF", "EOF", "EOF"}, next())
	})
}

func TestReconnectCatchesUp(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newAccount(t)
		site := serve(t, must(httpmvu.JSON(balanceOf(s))))
		first := site.listen(t, "")
		assert.Equal(t, "0", first.next())
		require.NoError(t, first.Close())
		deposit(t, s, 1)
		deposit(t, s, 2)

		behind := site.listen(t, first.lastID)
		assert.Equal(t, "3", behind.next())
		restarted := serve(t, must(httpmvu.JSON(balanceOf(s))))
		assert.Equal(t, ": heartbeat", restarted.listen(t, behind.lastID).next(), "it has the value already")
	})
}

func TestHeartbeatsOutlastTheServersTimeouts(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newAccount(t)
		e := serve(t, must(httpmvu.JSON(balanceOf(s), httpmvu.Heartbeat(time.Minute))), func(s *http.Server) {
			s.ReadTimeout, s.WriteTimeout = time.Second, time.Second
		}).listen(t, "")
		start := time.Now()
		assert.Equal(t, []string{"0", ": heartbeat", ": heartbeat"}, []string{e.next(), e.next(), e.next()})
		assert.Equal(t, 2*time.Minute, time.Since(start))
		deposit(t, s, 1)
		assert.Equal(t, "1", e.next())
	})
}

func TestStreamFollowsTimeTravel(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newAccount(t)
		p := s.Handle().Provider()
		past := p.Snapshot()
		deposit(t, s, 5)
		site := serve(t, must(httpmvu.JSON(balanceOf(s))))
		e := site.listen(t, "")
		assert.Equal(t, "5", e.next())
		require.NoError(t, p.Travel(past))
		assert.Equal(t, "0", e.next())
		assert.Equal(t, "0", site.listen(t, "").next())
		p.Resume()
		assert.Equal(t, "5", e.next())
	})
}

func TestStreamOverHTTP2(t *testing.T) {
	s := newAccount(t)
	server := httptest.NewUnstartedServer(must(httpmvu.JSON(balanceOf(s))))
	server.EnableHTTP2 = true
	server.StartTLS()
	t.Cleanup(server.Close)
	e := listen(t, server.Client(), server.URL, "")
	assert.Equal(t, "0", e.next())
	deposit(t, s, 1)
	assert.Equal(t, "1", e.next())
}

func TestStreamMethods(t *testing.T) {
	h := must(httpmvu.JSON(newAccount(t)))
	assert.Equal(t, "405 httpmvu: this is a stream of events: use GET", post(h, "/", ""))
	assert.Equal(t, "200", post(h, "/", "", func(r *http.Request) { r.Method = http.MethodHead }))
}

func TestWriterThatCannotFlushIsReported(t *testing.T) {
	var reported error
	h := must(httpmvu.JSON(newAccount(t), httpmvu.OnError(func(err error) { reported = err })))
	w := httptest.NewRecorder()
	h.ServeHTTP(struct{ http.ResponseWriter }{w}, httptest.NewRequest(http.MethodGet, "/", nil))
	assert.Equal(t, http.StatusInternalServerError, w.Code)
	assert.ErrorContains(t, reported, "give it an Unwrap method")
}

func TestStreamRefusesNil(t *testing.T) {
	_, err := httpmvu.JSON[int](nil)
	assert.ErrorContains(t, err, "httpmvu: the source is nil")
	_, err = httpmvu.JSON((*mvu.Store[int])(nil))
	assert.ErrorContains(t, err, "httpmvu: the source is nil")
	_, err = httpmvu.HTML(newAccount(t), nil)
	assert.ErrorContains(t, err, "httpmvu: the render function is nil")
}
