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

func TestCheckSocket(t *testing.T) {
	var g httpguard.Guard
	require.NoError(t, g.Trust("moz-extension://mine"))
	check := func(host, origin string) error {
		local := context.WithValue(t.Context(), http.LocalAddrContextKey, &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
		r := httptest.NewRequestWithContext(local, http.MethodGet, "http://"+host+"/", nil)
		if origin != "" {
			r.Header.Set("Origin", origin)
		}
		return g.CheckSocket(r)
	}
	for origin, allowed := range map[string]bool{
		"":                          true,
		"http://localhost:3000":     true,
		"https://[::1]":             true,
		"http://127.0.0.1:9":        true,
		"moz-extension://mine":      true,
		"moz-extension://localhost": false,
		"null":                      false,
		"https://site.example":      false,
		"http://localhost.example":  false,
		"http://192.0.2.1":          false,
	} {
		assert.Equal(t, allowed, check("localhost:8000", origin) == nil, origin)
	}
	assert.Error(t, check("site.example:8000", "http://site.example:8000"))
	assert.Error(t, check("site.example:8000", "http://localhost:3000"))
}
