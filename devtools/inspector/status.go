package inspector

import (
	"context"
	"errors"
	"slices"

	"github.com/pawl/pawl/devtools"
	"github.com/pawl/pawl/mvu"
)

const maxStoreNames = 500

type status struct {
	devtools.Status
	Instance  string   `json:"instance"`
	Title     string   `json:"title"`
	App       bool     `json:"app"` // there is a running app behind the handler
	Control   bool     `json:"control"`
	MaxImport int64    `json:"maxImport"`
	Stores    []string `json:"stores"`
	Running   int      `json:"running"` // effects
}

// status waits a while for a revision other than the one that the page has. The
// revision and the trip are always the app's, also for a page that shows an import.
func (h *Handler) status(q *request) (any, error) {
	app := h.own.log.Status()
	if q.query.Get("instance") == h.instance && q.numbers["after"] == app.Revision {
		patientWriter{q.w}.extend(pollTime)
		ctx, cancel := context.WithTimeout(q.Context(), pollTime)
		defer cancel()
		var err error
		if app, err = h.own.log.Wait(ctx, app.Revision); errors.Is(err, mvu.ErrClosed) {
			<-ctx.Done() // or the page would ask again at once
		}
	}
	s := status{
		Status: q.log.Status(), Instance: h.instance, Title: q.source.title, MaxImport: h.maxImport,
		App: h.recorder != nil, Control: h.control && h.permit(q.Request, true) == nil, Stores: []string{},
	}
	s.Revision, s.Trip = app.Revision, app.Trip
	stores := q.log.Stores()
	for _, store := range stores[:min(len(stores), maxStoreNames)] {
		s.Stores = append(s.Stores, store.Name)
	}
	s.Stores = slices.Compact(s.Stores)
	for _, e := range q.log.Effects() {
		if e.Running {
			s.Running++
		}
	}
	return s, nil
}

const maxEffectRows = 200

type effectList struct {
	Running []devtools.Effect `json:"running"` // oldest first
	Ended   []devtools.Effect `json:"ended"`   // newest first
	More    int               `json:"more"`    // running, but not listed
}

func (h *Handler) effects(q *request) (any, error) {
	list := effectList{Running: []devtools.Effect{}, Ended: []devtools.Effect{}}
	for _, e := range q.log.Effects() {
		switch e = briefEffect(e); {
		case !e.Running:
			list.Ended = append(list.Ended, e)
		case len(list.Running) < maxEffectRows:
			list.Running = append(list.Running, e)
		default:
			list.More++
		}
	}
	slices.Reverse(list.Ended)
	list.Ended = list.Ended[:min(len(list.Ended), maxEffectRows)]
	return list, nil
}

func briefEffect(e devtools.Effect) devtools.Effect {
	e.Name, e.Error = clip(e.Name, maxLine), clip(e.Error, maxLine)
	return e
}
