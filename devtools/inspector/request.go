package inspector

import (
	"bytes"
	"errors"
	"io"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/dustin/go-humanize"

	"github.com/pawl/pawl/devtools"
)

// A request is one call of a route, with its parameters checked.
type request struct {
	*http.Request
	w       http.ResponseWriter
	query   url.Values
	numbers map[string]uint64 // zero if absent
	body    []byte

	source *source
	log    *devtools.Log // the source's, without the commands that the page skips
}

var numberParameters = []string{"entry", "seq", "after", "before", "offset", "limit", "anchor", "slow", "span"}

func (h *Handler) parse(w http.ResponseWriter, r *http.Request) (q *request, err error) {
	q = &request{Request: r, w: w, query: r.URL.Query(), numbers: map[string]uint64{}, source: h.own}
	for _, name := range numberParameters {
		if text := q.query.Get(name); text != "" {
			if q.numbers[name], err = parseNumber(name, text); err != nil {
				return nil, err
			}
		}
	}
	if id := q.query.Get("log"); id != "" {
		if q.source, err = h.imported.get(id); err != nil {
			return nil, err
		}
	}
	if q.log, err = skipping(q.source.log, q.query.Get("skip")); err != nil {
		return nil, err
	}
	if r.Method == http.MethodPost && q.query.Get("api") != "import" {
		var body bytes.Buffer
		err = q.readBody(maxBody, "send less", func(r io.Reader) error {
			_, err := body.ReadFrom(r)
			return err
		})
		q.body = body.Bytes()
	}
	return q, err
}

// exactBits is the size of the integers that are exact as numbers in a script.
const exactBits = 53

func parseNumber(name, text string) (uint64, error) {
	n, err := strconv.ParseUint(text, 10, exactBits)
	if err != nil {
		return 0, refuse(http.StatusBadRequest, "%s is %.40q: give a whole number below 2^53", name, text)
	}
	return n, nil
}

func skipping(log *devtools.Log, list string) (*devtools.Log, error) {
	if list == "" {
		return log, nil
	}
	var ids []uint64
	for text := range strings.SplitSeq(list, ",") {
		id, err := parseNumber("skip", text)
		if err != nil {
			return nil, err
		}
		ids = append(ids, id)
	}
	return log.Skip(ids...)
}

// readBody gives read the body, which fails past the limit or if the client stalls.
func (q *request) readBody(limit int64, remedy string, read func(io.Reader) error) error {
	tooLarge := refuse(http.StatusRequestEntityTooLarge, "the request is over %s: %s", humanize.IBytes(uint64(limit)), remedy)
	if q.ContentLength > limit {
		return tooLarge
	}
	control := http.NewResponseController(q.w)
	err := read(patientReader{http.MaxBytesReader(q.w, q.Body, limit), control})
	if _, over := errors.AsType[*http.MaxBytesError](err); over {
		return tooLarge
	}
	if err == nil {
		_ = control.SetReadDeadline(time.Time{}) // or it would cancel a request that takes long
	}
	return err
}

// patientReader gives up on a client that sends nothing for a while.
type patientReader struct {
	io.Reader
	control *http.ResponseController
}

func (r patientReader) Read(p []byte) (int, error) {
	_ = r.control.SetReadDeadline(time.Now().Add(patience)) // a wrapped writer may have no deadlines
	return r.Reader.Read(p)
}

// position returns the entry that the request names, and the Seq of the states
// after it. No entry stands for the start of the log.
func (q *request) position() (devtools.Entry, uint64, error) {
	id := q.numbers["entry"]
	if id == 0 {
		return devtools.Entry{}, q.log.Status().OldestSeq, nil
	}
	e, err := q.log.Entry(id)
	return e, e.StateSeq, err
}
