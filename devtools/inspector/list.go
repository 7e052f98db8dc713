package inspector

import (
	"cmp"
	"time"

	"github.com/pawl/pawl/devtools"
)

const maxRows = 500

// A row is an entry, cut to fit a line.
type row struct {
	devtools.Entry
	Preview string `json:"preview,omitempty"` // the start of its payload
}

func briefRow(e devtools.Entry) row {
	e.Name, e.Error, e.Effect = clip(e.Name, maxLine), clip(e.Error, maxLine), clip(e.Effect, maxLine)
	e.Effects, e.Site = e.Effects[:min(len(e.Effects), maxBranches)], clip(e.Site, maxText)
	return row{Entry: e}
}

func previewRow(e devtools.Entry) row {
	r := briefRow(e)
	if !e.IsSet { // whose payload is a whole state
		r.Preview = excerpt(e.Payload(), maxLine)
	}
	return r
}

type listPage struct {
	Total  int   `json:"total"`
	Offset int   `json:"offset"` // of the first row
	Anchor int   `json:"anchor"` // the offset of the anchor, or of the next match after it
	Rows   []row `json:"rows"`
}

// list returns the rows at an offset, or those around an anchor entry, or else the last.
func (h *Handler) list(q *request) (any, error) {
	found, err := q.source.matching(q.Context(), filter{
		Query: devtools.Query{
			Text: q.query.Get("text"), Store: q.query.Get("store"), Name: q.query.Get("name"),
			Outcome: devtools.Outcome(q.query.Get("outcome")), MinDuration: time.Duration(q.numbers["slow"]),
		},
		hidden: q.query["hide"],
	})
	if err != nil {
		return nil, err
	}
	limit := int(min(cmp.Or(q.numbers["limit"], maxRows), maxRows))
	page := listPage{Total: found.count, Offset: found.count, Rows: []row{}}
	if anchor := q.numbers["anchor"]; anchor != 0 {
		page.Anchor = found.offsetOf(anchor)
		page.Offset = page.Anchor - limit/2
	} else if q.query.Has("offset") {
		page.Offset = int(min(q.numbers["offset"], uint64(found.count)))
	}
	page.Offset = max(0, min(page.Offset, found.count-limit))
	for i := page.Offset; i < min(page.Offset+limit, found.count); i++ {
		if e, err := q.log.Entry(found.at(i)); err == nil {
			page.Rows = append(page.Rows, previewRow(e))
		} else { // dropped just now, and so were those before it
			page.Offset, page.Rows = i+1, page.Rows[:0]
		}
	}
	return page, nil
}
