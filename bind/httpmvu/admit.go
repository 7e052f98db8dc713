package httpmvu

import (
	"errors"
	"fmt"
	"net/http"

	"github.com/pawl/pawl/internal/value"
)

// admit applies the checks that all handlers share. If the request fails one, it
// answers, and returns false.
func (c *config) admit(w http.ResponseWriter, r *http.Request, command string) bool {
	if err := c.guard.Check(r); err != nil {
		refuse(w, http.StatusForbidden, "%v: if the site is yours, pass its origin to httpmvu.TrustOrigin", err)
		return false
	}
	for _, check := range c.authorize {
		err := check(r, command)
		if err == nil {
			continue
		}
		if code := c.statusOf(err); code != 0 {
			http.Error(w, value.Scrub(err.Error(), err), code)
		} else {
			refuse(w, http.StatusForbidden, "the request is not authorized")
		}
		return false
	}
	return true
}

// statusOf returns the code that the app has given err, or zero.
func (c *config) statusOf(err error) int {
	for _, s := range c.statuses {
		if errors.Is(err, s.target) {
			return s.code
		}
	}
	return 0
}

func refuse(w http.ResponseWriter, code int, format string, args ...any) {
	http.Error(w, "httpmvu: "+fmt.Sprintf(format, args...), code)
}
