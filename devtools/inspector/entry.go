package inspector

import (
	"errors"
	"net/http"
	"strings"

	"github.com/pawl/pawl/devtools"
)

const maxChanges = 100

// A change is a devtools.Change with its values as text. One that is empty is absent.
type change struct {
	Path   string   `json:"path"`
	Keys   []string `json:"keys"`
	Before string   `json:"before,omitempty"`
	After  string   `json:"after,omitempty"`
}

type entryDetail struct {
	row
	Changes []change `json:"changes"`
	More    int      `json:"more"`             // changes that are not listed
	NoDiff  string   `json:"noDiff,omitempty"` // why the changes cannot be known
}

// entry describes the entry with an ID, or else the one with a Seq.
func (h *Handler) entry(q *request) (any, error) {
	id := q.numbers["entry"]
	if seq := q.numbers["seq"]; seq != 0 {
		e, kept := entryAt(q.log, seq)
		if !kept {
			return nil, refuse(http.StatusNotFound, "the command with seq %d is no longer in the log", seq)
		}
		id = e.ID
	}
	e, err := q.log.Entry(id)
	if err != nil {
		return nil, err
	}
	detail := entryDetail{row: briefRow(e), Changes: []change{}}
	detail.Error = clip(e.Error, 4*maxText) // with the stack, if it panicked
	changes, err := q.log.Diff(q.Context(), e.ID)
	if errors.Is(err, devtools.ErrUnavailable) {
		detail.NoDiff = clip(strings.TrimPrefix(err.Error(), devtools.ErrUnavailable.Error()+": "), maxText)
	} else if err != nil {
		return nil, err
	}
	detail.More = max(0, len(changes)-maxChanges)
	for _, c := range changes[:len(changes)-detail.More] {
		detail.Changes = append(detail.Changes, change{clip(c.Path, maxLine), c.Keys, block(c.Before), block(c.After)})
	}
	return detail, nil
}
