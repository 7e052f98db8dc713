package httpguard

import (
	"net/http"
	"net/netip"
	"net/url"
	"strings"
)

// CheckSocket is [Guard.Check] for a WebSocket handshake. That is a GET, but a
// browser lets any page read what comes back, so its origin always counts.
//
// It is for servers whose client is a page that another local program serves,
// and so it lets in any page from a loopback address, whatever its port.
func (g *Guard) CheckSocket(r *http.Request) error {
	judged := *r
	if judged.Method = http.MethodPost; fromLoopback(r.Header.Get("Origin")) {
		judged.Method = http.MethodGet // which leaves only the host to be checked
	}
	return g.Check(&judged)
}

func fromLoopback(origin string) bool {
	u, err := url.Parse(origin)
	if err != nil || (u.Scheme != "http" && u.Scheme != "https") {
		return false
	}
	addr, _ := netip.ParseAddr(u.Hostname())
	return addr.IsLoopback() || u.Hostname() == "localhost" || strings.HasSuffix(u.Hostname(), ".localhost")
}
