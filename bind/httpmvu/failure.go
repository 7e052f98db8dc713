package httpmvu

import (
	"errors"
	"fmt"
	"net/http"

	"github.com/pawl/pawl/mvu"
)

// dispatch is a posted command, and what became of it.
type dispatch struct {
	store         *mvu.Handle
	name          string
	payload       any // a pointer; nil for an action
	before, after any // the published states on either side of it
	err           error
}

// answerFailure shows the client the errors that are about its command. Those of
// the server can name files and hosts, or hold a stack.
func (c *config) answerFailure(w http.ResponseWriter, r *http.Request, d dispatch) {
	err := masked(d.err, d.err, d.payload, d.before, d.after)
	hide := func(code int, text string) {
		c.onError(fmt.Errorf("httpmvu: %s on store %q failed: %w", d.name, d.store.Name(), err))
		refuse(w, code, "%s %s", d.name, text)
	}
	switch code := c.statusOf(err); {
	case errors.Is(err, mvu.ErrUnknownOutcome):
		hide(http.StatusGatewayTimeout, "may or may not have been saved: check before you send it again")
	case errors.As(err, new(*mvu.PanicError)), errors.Is(err, mvu.ErrWriteFailed), errors.Is(err, mvu.ErrReentrant):
		hide(http.StatusInternalServerError, "failed on the server")
	case code != 0:
		http.Error(w, err.Error(), code)
	case errors.Is(err, mvu.ErrClosed), r.Context().Err() != nil && errors.Is(err, r.Context().Err()):
		refuse(w, http.StatusServiceUnavailable, "%s was not dispatched, as the store has closed or the request has ended: try again later", d.name)
	case errors.Is(err, mvu.ErrNotFound):
		http.Error(w, err.Error(), http.StatusNotFound)
	default:
		http.Error(w, err.Error(), http.StatusUnprocessableEntity)
	}
}
