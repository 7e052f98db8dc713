package httpmvu

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"

	"github.com/pawl/pawl/mvu"
)

// Commands returns a handler that dispatches posted commands to store. allowed
// has one value of each command that clients may send, such as Add{}. Its fields
// are ignored: a client can set all that are exported and not tagged `json:"-"`.
//
// The last element of a request's path is the command's name, and the body is its
// fields as JSON, or empty. The command is dispatched with the request's context.
// The answer is 204 once it is committed, or else a line of plain text with:
//
//	400  the body is not the command's JSON
//	403  the request is from another site, or Authorize refused it
//	404  the command is not allowed, or the error matches mvu.ErrNotFound
//	405  the method is not POST
//	413  the body is larger than MaxBody
//	415  the body is not application/json
//	422  the reducer or middleware rejected it
//	500  a panic or a failed write; the cause goes to OnError, and not to the client
//	503  the store is closed, or the request's context ended first
//	504  the journal cannot tell whether it was written: do not repeat it blindly
//
// [ErrorStatus] gives the app's own errors other codes.
// Secrets of the command and the state are masked in the text.
func Commands[S any](store *mvu.Store[S], allowed []mvu.Command[S], opts ...Option) (http.Handler, error) {
	if store == nil {
		return nil, errors.New("httpmvu: the store is nil: pass one that mvu.NewStore returned")
	}
	c, err := newConfig(opts)
	if err != nil {
		return nil, err
	}
	if len(allowed)+len(c.actions) == 0 {
		return nil, fmt.Errorf("httpmvu: no command of store %q is allowed: list those that clients may send", store.Name())
	}
	h := &commands{config: c, store: store.Handle(), allowed: map[string]bool{}}
	for _, cmd := range allowed {
		name, err := h.store.NameOf(cmd)
		if err != nil {
			return nil, fmt.Errorf("httpmvu: cannot allow a %T: %w", cmd, err)
		}
		if c.actions[name] != nil {
			return nil, fmt.Errorf("httpmvu: %q is both a command and an action: rename the action", name)
		}
		h.allowed[name] = true
	}
	return h, nil
}

type commands struct {
	*config
	store   *mvu.Handle
	allowed map[string]bool
}

func (h *commands) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if r.Method != http.MethodPost {
		w.Header().Set("Allow", http.MethodPost)
		refuse(w, http.StatusMethodNotAllowed, "commands are sent with POST")
		return
	}
	name := lastElement(r.URL)
	if name == "" { // which to an Authorize check would mean a stream
		refuse(w, http.StatusNotFound, "the path names no command: add its name at the end")
		return
	}
	if !h.admit(w, r, name) {
		return
	}
	if !h.allowed[name] && h.actions[name] == nil {
		refuse(w, http.StatusNotFound, "%.100q is not a command that clients may send: check the list given to httpmvu.Commands", name)
		return
	}
	body, ok := readBody(w, r, h.maxBody)
	if !ok {
		return
	}
	d := dispatch{store: h.store, name: name}
	run, err := h.prepare(&d, body)
	if err != nil {
		refuse(w, http.StatusBadRequest, "the body is not the JSON of %s: %v", name, masked(err, d.payload))
		return
	}
	d.before, _ = h.store.State()
	if d.err = run(r.Context()); d.err != nil {
		d.after, _ = h.store.State()
		h.answerFailure(w, r, d)
		return
	}
	w.WriteHeader(http.StatusNoContent)
}

// prepare decodes body into d, and returns the function that carries d out.
func (h *commands) prepare(d *dispatch, body []byte) (run func(context.Context) error, err error) {
	if action := h.actions[d.name]; action != nil {
		return action, decode(body, new(struct{}))
	}
	step, err := h.store.Decode(d.name, func(payload any) error {
		d.payload = payload
		return decode(body, payload)
	})
	return func(ctx context.Context) error { return mvu.DispatchAll(ctx, step) }, err
}

// lastElement splits before it unescapes, since a name may hold a slash.
func lastElement(u *url.URL) string {
	path := u.EscapedPath()
	name, _ := url.PathUnescape(path[strings.LastIndexByte(path, '/')+1:]) // EscapedPath is always valid
	return name
}
