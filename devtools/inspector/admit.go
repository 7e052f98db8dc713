package inspector

import (
	"net"
	"net/http"
)

// admit returns why a request is refused, or nil.
func (h *Handler) admit(r *http.Request, data, control bool) error {
	checked := r
	if data {
		// Another site could not read the answer to a GET, but it could make the
		// app work, and time a search. So the origin counts for those too.
		checked = r.WithContext(r.Context())
		checked.Method = http.MethodPost
	}
	if err := h.guard.Check(checked); err != nil {
		return refuse(http.StatusForbidden, "%v: open it at localhost, or pass its origin to inspector.TrustOrigin", err)
	}
	if local, ok := r.Context().Value(http.LocalAddrContextKey).(*net.TCPAddr); ok && !local.IP.IsLoopback() && len(h.authorize) == 0 {
		return refuse(http.StatusForbidden, "this is not a loopback address, and nothing checks who is asking: open it at localhost, or pass inspector.Authorize")
	}
	return h.permit(r, control)
}

// permit asks whether the user may read, or else control.
func (h *Handler) permit(r *http.Request, control bool) error {
	for _, check := range h.authorize {
		if err := check(r, control); err != nil {
			return refuse(http.StatusForbidden, "not authorized: %v", err)
		}
	}
	if control && !h.control {
		return refuse(http.StatusForbidden, "it is read-only: pass inspector.Control to inspector.New")
	}
	return nil
}

func setSafeHeaders(header http.Header) {
	header.Set("Content-Security-Policy", "default-src 'none'; frame-ancestors 'none'")
	header.Set("X-Content-Type-Options", "nosniff")
	header.Set("Cross-Origin-Resource-Policy", "same-origin")
	header.Set("Referrer-Policy", "same-origin")
	header.Set("Cache-Control", "no-store")
}
