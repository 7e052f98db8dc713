// Package httpguard refuses the requests that a page from another site can make
// a browser send. Every handler in Pawl that serves a browser goes through it.
package httpguard

import (
	"fmt"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"strings"
)

// Guard checks the host and the origin of requests. The zero Guard trusts no
// other origin. Once set up, it is safe to use from any goroutine.
type Guard struct {
	cross http.CrossOriginProtection
	hosts map[string]bool
}

// Trust lets pages of an origin, such as "https://app.example.com", send
// requests, and lets a loopback server answer to that origin's host name.
func (g *Guard) Trust(origin string) error {
	origin = strings.ToLower(origin) // as browsers send it
	u, err := url.Parse(origin)
	if err == nil {
		err = g.cross.AddTrustedOrigin(origin)
	}
	if err != nil {
		return fmt.Errorf("%w: write an origin as scheme://host or scheme://host:port", err)
	}
	if g.hosts == nil {
		g.hosts = map[string]bool{}
	}
	g.hosts[strings.TrimSuffix(u.Hostname(), ".")] = true
	return nil
}

// Check returns why a request must be answered with 403 Forbidden, or nil. The
// caller adds its own prefix and remedy. It refuses two kinds of request:
//
//   - One from a page of another origin, unless its method is GET, HEAD or OPTIONS.
//   - One of any method that arrives on a loopback address for a host name that
//     DNS controls. A site can point its own name at 127.0.0.1, and the browser
//     then takes the server to be of the site's origin.
func (g *Guard) Check(r *http.Request) error {
	if host := hostOf(r); onLoopback(r) && !beyondDNS(host) && !g.hosts[host] {
		return fmt.Errorf("this server is on a loopback address, and does not answer to the host name %.100q", host)
	}
	return g.cross.Check(r)
}

func hostOf(r *http.Request) string {
	host := (&url.URL{Host: r.Host}).Hostname()
	return strings.TrimSuffix(strings.ToLower(host), ".")
}

func onLoopback(r *http.Request) bool {
	local, ok := r.Context().Value(http.LocalAddrContextKey).(*net.TCPAddr)
	return ok && local.IP.IsLoopback()
}

// beyondDNS reports whether browsers resolve host without asking a name server.
func beyondDNS(host string) bool {
	_, err := netip.ParseAddr(host)
	return err == nil || host == "localhost" || strings.HasSuffix(host, ".localhost")
}
