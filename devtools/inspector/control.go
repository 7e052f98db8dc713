package inspector

import (
	"context"
	"net/http"

	"github.com/pawl/pawl/devtools"
)

func (h *Handler) commands(q *request) (any, error) {
	return append([]devtools.Command{}, h.recorder.Commands(q.query.Get("store"))...), nil
}

// dispatch passes the body on as it is, so that no number is rounded.
func (h *Handler) dispatch(q *request) (any, error) {
	if err := h.recorder.Dispatch(q.Context(), q.query.Get("store"), q.query.Get("name"), q.body); err != nil {
		return nil, refuse(http.StatusUnprocessableEntity, "%v", err) // the recorder has masked it
	}
	return done{}, nil
}

// travel moves the app's observers, and returns the revision that tells of it.
func (h *Handler) travel(q *request) (any, error) {
	page := q.query.Get("page")
	if page == "" {
		return nil, refuse(http.StatusBadRequest, "the request does not say which page holds the app: reload the page")
	}
	_, seq, err := q.position()
	if err == nil {
		err = h.hold.travel(q.Context(), page, q.log, seq)
	}
	if err != nil {
		return nil, err
	}
	return h.own.log.Status().Revision, nil
}

// keepHold answers, after a while, whether the page still holds the app. The page
// asks again at once, so a request that breaks off means that it has gone.
func (h *Handler) keepHold(q *request) (any, error) {
	l := h.hold.renew(q.query.Get("page"))
	if l == nil {
		return false, nil
	}
	patientWriter{q.w}.extend(pollTime)
	ctx, cancel := context.WithTimeout(q.Context(), pollTime)
	defer cancel()
	select {
	case <-l.lost:
		return false, nil
	case <-ctx.Done():
	}
	if err := q.Context().Err(); err != nil {
		h.hold.release(l)
		return nil, err
	}
	return true, nil
}

// resume ends the hold of the page that is named, or with none any trip at all.
func (h *Handler) resume(q *request) (any, error) {
	if page := q.query.Get("page"); page == "" {
		h.hold.resume()
	} else if l := h.hold.renew(page); l != nil {
		h.hold.release(l)
	}
	return done{}, nil
}
