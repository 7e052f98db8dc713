package inspector

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"time"

	"github.com/pawl/pawl/devtools"
)

// patience is how long a client may go without reading or sending.
const patience = 20 * time.Second

// A refusal is an error with its HTTP status.
type refusal struct {
	status int
	text   string
}

func (r *refusal) Error() string { return r.text }

func refuse(status int, format string, args ...any) error {
	return &refusal{status, fmt.Sprintf(format, args...)}
}

func wrongMethod(w http.ResponseWriter, allowed string) error {
	w.Header().Set("Allow", allowed)
	return refuse(http.StatusMethodNotAllowed, "the method is wrong: use %s", allowed)
}

func writeError(w http.ResponseWriter, err error) {
	status, text := http.StatusInternalServerError, err.Error()
	own, isOwn := errors.AsType[*refusal](err)
	switch {
	case isOwn:
		status, text = own.status, "inspector: "+text
	case errors.Is(err, devtools.ErrNotKept):
		status = http.StatusNotFound
	case errors.Is(err, devtools.ErrInvalid):
		status = http.StatusBadRequest
	case errors.Is(err, devtools.ErrUnavailable):
		status = http.StatusConflict
	case errors.Is(err, context.Canceled):
		status = http.StatusServiceUnavailable
	}
	http.Error(w, clip(text, maxText), status)
}

func write(w http.ResponseWriter, mediaType string, data []byte) error {
	w.Header().Set("Content-Type", mediaType)
	_, _ = w.Write(data) // if the client has gone, there is nobody to tell
	return nil
}

// patientWriter gives up on a client that stops reading, and no sooner, whatever
// the server's WriteTimeout.
type patientWriter struct{ http.ResponseWriter }

func (w patientWriter) Write(data []byte) (written int, err error) {
	for chunk := range slices.Chunk(data, 64<<10) {
		w.extend(0)
		n, err := w.ResponseWriter.Write(chunk)
		if written += n; err != nil {
			return written, err
		}
	}
	return written, nil
}

// extend allows for a wait before the next write.
func (w patientWriter) extend(wait time.Duration) {
	// A wrapped writer may have no deadlines.
	_ = http.NewResponseController(w.ResponseWriter).SetWriteDeadline(time.Now().Add(wait + patience))
}

func (w patientWriter) Unwrap() http.ResponseWriter { return w.ResponseWriter }
