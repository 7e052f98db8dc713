package inspector

import (
	"context"
	"encoding/json"
	"net/http"
	"time"
)

const (
	maxQuery = 16 << 10
	maxBody  = 1 << 20
	// pollTime is how long a request may wait for news. It is short, because
	// http.Server.Shutdown waits for it.
	pollTime = 5 * time.Second
)

// A route is one kind of request that the page makes. The page only ever pulls,
// so the app queues nothing for one that has stalled.
type route struct {
	method  string
	control bool // it changes the app
	costly  bool // it may scan the log or run reducers
	// answer returns what to send as JSON, or nil if it has written the response.
	// States and commands go inside strings, where no parser rounds their numbers.
	answer func(*Handler, *request) (any, error)
}

var routes = map[string]route{
	"status":   {method: http.MethodGet, answer: (*Handler).status},
	"list":     {method: http.MethodGet, costly: true, answer: (*Handler).list},
	"entry":    {method: http.MethodGet, costly: true, answer: (*Handler).entry},
	"causes":   {method: http.MethodGet, costly: true, answer: (*Handler).causes},
	"effects":  {method: http.MethodGet, costly: true, answer: (*Handler).effects},
	"timeline": {method: http.MethodGet, costly: true, answer: (*Handler).timeline},
	"blame":    {method: http.MethodGet, costly: true, answer: (*Handler).blame},
	"value":    {method: http.MethodGet, costly: true, answer: (*Handler).value},
	"payload":  {method: http.MethodPost, costly: true, answer: (*Handler).payload},
	"state":    {method: http.MethodPost, costly: true, answer: (*Handler).state},
	"export":   {method: http.MethodGet, answer: (*Handler).export},
	"import":   {method: http.MethodPost, answer: (*Handler).importFile},
	"forget":   {method: http.MethodPost, answer: (*Handler).forget},
	"commands": {method: http.MethodGet, control: true, answer: (*Handler).commands},
	"dispatch": {method: http.MethodPost, control: true, answer: (*Handler).dispatch},
	"travel":   {method: http.MethodPost, control: true, answer: (*Handler).travel},
	"hold":     {method: http.MethodPost, control: true, answer: (*Handler).keepHold},
	"resume":   {method: http.MethodPost, control: true, answer: (*Handler).resume},
}

func (h *Handler) serveRoute(w http.ResponseWriter, r *http.Request, route route) error {
	if r.Method != route.method {
		return wrongMethod(w, route.method)
	}
	ctx, cancel := context.WithCancel(r.Context())
	defer cancel()
	defer context.AfterFunc(h.life, cancel)()

	q, err := h.parse(w, r.WithContext(ctx))
	if err != nil {
		return err
	}
	answer, err := h.compute(q, route)
	if err != nil || answer == nil {
		return err
	}
	data, err := json.Marshal(answer)
	if err != nil {
		return err
	}
	return write(w, "application/json", data)
}

// compute holds a slot only while it works, and never while it waits for a client.
func (h *Handler) compute(q *request, route route) (any, error) {
	if route.costly {
		if err := h.computing.take(q.Context()); err != nil {
			return nil, err
		}
		defer h.computing.give()
	}
	return route.answer(h, q)
}

// slots bounds how many requests do something at once, and so what they can take
// from the app.
type slots chan struct{}

func (s slots) take(ctx context.Context) error {
	select {
	case s <- struct{}{}:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (s slots) give() { <-s }

// done is the answer of a request that has nothing to tell.
type done struct{}
