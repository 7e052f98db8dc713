package inspector

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"sync"

	"github.com/pawl/pawl/devtools"
)

// Handler serves the inspector. It tells requests apart by their query alone, so
// it works under any pattern, with or without [http.StripPrefix]. While no page
// is open it does no work.
type Handler struct {
	recorder *devtools.Recorder // nil if it shows a file
	own      *source
	instance string // tells a page that the app has restarted

	config

	computing, exporting, importing slots
	imported                        imported
	hold                            hold

	life context.Context // ends with Close
	stop context.CancelFunc

	mu      sync.Mutex
	servers []*http.Server
	serving sync.WaitGroup
}

// New returns an inspector of a running app.
func New(rec *devtools.Recorder, opts ...Option) (*Handler, error) {
	if rec == nil {
		return nil, errors.New("inspector: the recorder is nil: pass the one that was given to mvu.Use")
	}
	return newHandler(rec, rec.Log(), opts)
}

// NewFromLog returns an inspector of a log with no app behind it, such as one
// from [devtools.Import] or [devtools.OpenJournal]. It refuses [Control].
func NewFromLog(log *devtools.Log, opts ...Option) (*Handler, error) {
	if log == nil {
		return nil, errors.New("inspector: the log is nil: pass one from devtools.Import or devtools.OpenJournal")
	}
	return newHandler(nil, log, opts)
}

func newHandler(rec *devtools.Recorder, log *devtools.Log, opts []Option) (*Handler, error) {
	h := &Handler{
		recorder: rec, instance: rand.Text(), config: config{title: filepath.Base(os.Args[0]), maxImport: 64 << 20},
		computing: make(slots, 2), exporting: make(slots, 2), importing: make(slots, 1),
		hold: hold{recorder: rec},
	}
	var err error
	for _, opt := range opts {
		if opt != nil && err == nil {
			err = opt(&h.config)
		}
	}
	if err == nil && h.control && rec == nil {
		err = errors.New("a log alone has no app to control: use New, or leave out Control")
	}
	if err == nil {
		h.own, err = newSource(log, h.title)
	}
	if err != nil {
		return nil, fmt.Errorf("inspector: %w", err)
	}
	h.life, h.stop = context.WithCancel(context.Background())
	return h, nil
}

// ServeHTTP implements [http.Handler].
func (h *Handler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	setSafeHeaders(w.Header())
	if err := h.serve(patientWriter{w}, r); err != nil {
		writeError(patientWriter{w}, err)
	}
}

func (h *Handler) serve(w http.ResponseWriter, r *http.Request) error {
	if len(r.URL.RawQuery) > maxQuery {
		return refuse(http.StatusRequestURITooLong, "the query is over %d bytes: search for less, or skip fewer commands", maxQuery)
	}
	query := r.URL.Query()
	name := query.Get("api")
	route, known := routes[name]
	if err := h.admit(r, name != "", route.control); err != nil {
		return err
	}
	if h.life.Err() != nil {
		return errClosed
	}
	if name == "" {
		return servePage(w, r, query.Get("file"))
	}
	if !known {
		return refuse(http.StatusNotFound, "there is no request named %.40q: reload the page", name)
	}
	return h.serveRoute(w, r, route)
}

var errClosed = refuse(http.StatusServiceUnavailable, "the app has closed the inspector")

// Close brings back observers that a page holds in the past, stops the listeners
// of [Handler.Listen], and ends or refuses all requests. A handler that is only
// mounted needs no closing. Closing twice is harmless. Do not call it from an observer.
func (h *Handler) Close() error {
	h.mu.Lock()
	h.stop()
	servers := h.servers
	h.servers = nil
	h.mu.Unlock()

	var errs []error
	for _, server := range servers {
		errs = append(errs, server.Close())
	}
	h.serving.Wait()
	h.hold.close()
	h.imported.drop(nil)
	if err := errors.Join(errs...); err != nil {
		return fmt.Errorf("inspector: %w", err)
	}
	return nil
}
