package httpmvu_test

import (
	"errors"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/bind/httpmvu"
)

func TestOtherOriginsCannotPost(t *testing.T) {
	s := newAccount(t)
	h := commandsOf(s, httpmvu.TrustOrigin("https://app.test"))
	const body = `{"Amount":1}`
	assert.Contains(t, post(h, "/Deposit", body, header("Sec-Fetch-Site", "cross-site")), "403 httpmvu: cross-origin")
	assert.Contains(t, post(h, "/Deposit", body, header("Sec-Fetch-Site", "same-site")), "403 httpmvu: cross-origin")
	assert.Contains(t, post(h, "/Deposit", body, header("Origin", "https://other.test")), "httpmvu.TrustOrigin")
	assert.Zero(t, s.State().Balance)
	assert.Equal(t, "204", post(h, "/Deposit", body, header("Sec-Fetch-Site", "same-origin")))
	assert.Equal(t, "204", post(h, "/Deposit", body, header("Sec-Fetch-Site", "cross-site"), header("Origin", "https://app.test")))
}

func TestLoopbackServerRefusesOtherHostNames(t *testing.T) {
	s, trust := newAccount(t), httpmvu.TrustOrigin("https://app.test")
	mux := http.NewServeMux()
	mux.Handle("GET /", must(httpmvu.JSON(s, trust)))
	mux.Handle("POST /", commandsOf(s, trust))
	server := httptest.NewServer(mux)
	defer server.Close()
	status := func(method, host string) int {
		req := must(http.NewRequestWithContext(t.Context(), method, server.URL+"/Deposit", nil))
		req.Host = host
		resp, err := server.Client().Do(req)
		require.NoError(t, err)
		require.NoError(t, resp.Body.Close())
		return resp.StatusCode
	}
	for host, want := range map[string][]int{"other.test": {403, 403}, "localhost": {200, 204}, "app.test": {200, 204}} {
		assert.Equal(t, want, []int{status(http.MethodGet, host), status(http.MethodPost, host)}, host)
	}
}

func TestAuthorize(t *testing.T) {
	errSignIn := errors.New("sign in first")
	opts := []httpmvu.Option{
		httpmvu.ErrorStatus(errSignIn, http.StatusUnauthorized),
		httpmvu.Authorize(func(r *http.Request, _ string) error {
			if r.Header.Get("User") == "" {
				return errSignIn
			}
			return nil
		}),
		httpmvu.Authorize(func(_ *http.Request, command string) error {
			if command != "Deposit" {
				return errors.New("a private reason")
			}
			return nil
		}),
	}
	s, ann, get := newAccount(t), header("User", "ann"), func(r *http.Request) { r.Method = http.MethodGet }
	h, stream := commandsOf(s, opts...), must(httpmvu.JSON(s, opts...))
	assert.Equal(t, "401 sign in first", post(h, "/Deposit", `{"Amount":1}`))
	assert.Equal(t, "401 sign in first", post(h, "/Nothing", ""), "a stranger cannot learn which commands exist")
	assert.Equal(t, "401 sign in first", post(stream, "/", "", get))
	assert.Equal(t, "403 httpmvu: the request is not authorized", post(h, "/Crash", "", ann))
	assert.Equal(t, "403 httpmvu: the request is not authorized", post(stream, "/", "", get, ann))
	assert.Equal(t, "204", post(h, "/Deposit", `{"Amount":2}`, ann))
	assert.EqualValues(t, 2, s.State().Balance)
}
