package inspector

import (
	"context"
	"errors"
	"net"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/stretchr/testify/assert"
)

// arrivingAt makes a request look as if a server had accepted it on an address.
func arrivingAt(ip, host string, r *http.Request) *http.Request {
	r.Host = host
	return r.WithContext(context.WithValue(r.Context(), http.LocalAddrContextKey, &net.TCPAddr{IP: net.ParseIP(ip)}))
}

func TestEveryRouteRefusesOtherOriginsAndHosts(t *testing.T) {
	a := newApp(t, Control())
	for name := range routes {
		for header, value := range map[string]string{"Origin": "http://other.example", "Sec-Fetch-Site": "same-site"} {
			r := newRequest(name, "")
			r.Header.Set(header, value)
			a.refuses(r, http.StatusForbidden, "TrustOrigin")
		}
		a.refuses(arrivingAt("127.0.0.1", "other.example", newRequest(name, "")), http.StatusForbidden, "host name")
	}
}

func TestALinkFromAnotherSiteOpensThePage(t *testing.T) {
	r := httptest.NewRequest(http.MethodGet, "/", nil)
	r.Header.Set("Sec-Fetch-Site", "cross-site")
	assert.Equal(t, http.StatusOK, newApp(t).send(r).Code)
}

func TestTrustedOrigin(t *testing.T) {
	r := arrivingAt("127.0.0.1", "admin.example", newRequest("state", ""))
	r.Header.Set("Origin", "https://admin.example")
	assert.Equal(t, http.StatusOK, newApp(t, TrustOrigin("https://admin.example")).send(r).Code)
}

func TestOtherAddressesTakeAuthorize(t *testing.T) {
	r := arrivingAt("192.0.2.1", "app.example", newRequest("status", ""))
	newApp(t).refuses(r, http.StatusForbidden, "inspector.Authorize")
	assert.Equal(t, http.StatusOK, newApp(t, Authorize(func(*http.Request, bool) error { return nil })).send(r).Code)
}

func TestChangingTheAppTakesControlAndConsent(t *testing.T) {
	readers := Authorize(func(_ *http.Request, control bool) error {
		if control {
			return errors.New("readers only")
		}
		return nil
	})
	for text, a := range map[string]*app{"read-only": newApp(t), "readers only": newApp(t, Control(), readers)} {
		a.ring(1, 2)
		for _, api := range []string{"dispatch&store=till&name=ring", "travel&page=a&entry=1", "hold", "resume"} {
			a.refuses(newRequest(api, ""), http.StatusForbidden, text)
		}
		s := ask[status](a, "status")
		assert.False(t, s.Control)
		assert.Nil(t, s.Trip)
		assert.EqualValues(t, 2, s.Last)
	}
}

func TestAuthorizeCoversEverything(t *testing.T) {
	a := newApp(t, Control(), Authorize(func(*http.Request, bool) error { return errors.New("who are you?") }))
	for name := range routes {
		a.refuses(newRequest(name, ""), http.StatusForbidden, "who are you?")
	}
	a.refuses(httptest.NewRequest(http.MethodGet, "/?file=main.js", nil), http.StatusForbidden, "who are you?")
}
