package inspector

import (
	"cmp"
	"io"
	"net/http"

	"github.com/pawl/pawl/devtools"
)

func (h *Handler) export(q *request) (any, error) {
	if err := h.exporting.take(q.Context()); err != nil {
		return nil, err
	}
	defer h.exporting.give()
	out := &download{w: q.w}
	err := q.source.log.Export(q.Context(), out)
	if err != nil && out.begun {
		panic(http.ErrAbortHandler) // so that the browser does not keep half a file as whole
	}
	return nil, err
}

// download makes the response a file, once there is something to put in it.
type download struct {
	w     http.ResponseWriter
	begun bool
}

func (d *download) Write(p []byte) (int, error) {
	if !d.begun {
		d.begun = true
		d.w.Header().Set("Content-Type", "application/jsonl")
		d.w.Header().Set("Content-Disposition", `attachment; filename="pawl-recording.jsonl"`)
	}
	return d.w.Write(p)
}

func (h *Handler) importFile(q *request) (any, error) {
	const elsewhere = "open the file with 'pawl inspect', or raise inspector.MaxImport"
	if h.maxImport == 0 {
		return nil, refuse(http.StatusForbidden, "importing is off: %s", elsewhere)
	}
	if err := h.importing.take(q.Context()); err != nil {
		return nil, err
	}
	defer h.importing.give()
	var log *devtools.Log
	err := q.readBody(h.maxImport, elsewhere, func(r io.Reader) (err error) {
		log, err = devtools.Import(r)
		return err
	})
	if err != nil {
		return nil, err
	}
	s, err := newSource(log, clip(cmp.Or(q.query.Get("name"), "import"), maxLine))
	if err != nil {
		return nil, err
	}
	return h.imported.put(s), nil
}

func (h *Handler) forget(q *request) (any, error) {
	h.imported.drop(q.source)
	return done{}, nil
}
