package inspector

import "github.com/pawl/pawl/devtools"

const (
	blamePage       = 30
	maxBlameChanges = 3
)

type blamed struct {
	row
	Changes []change `json:"changes"`
	More    int      `json:"more"`
}

type blameList struct {
	Rows  []blamed `json:"rows"`  // newest first
	Older bool     `json:"older"` // there may be more before them
}

func (h *Handler) blame(q *request) (any, error) {
	path := q.query["path"]
	found, err := q.log.Blame(q.Context(), devtools.Query{
		Store: q.query.Get("store"), Before: q.numbers["before"], NewestFirst: true, Limit: blamePage,
	}, path...)
	if err != nil {
		return nil, err
	}
	list := blameList{Rows: []blamed{}, Older: len(found) == blamePage}
	for _, b := range found {
		one := blamed{row: briefRow(b.Entry), More: max(0, len(b.Changes)-maxBlameChanges)}
		for _, c := range b.Changes[:len(b.Changes)-one.More] {
			if len(c.Keys) < len(path) { // something around the value was replaced: show only the value
				rest := path[len(c.Keys):]
				c = devtools.Change{Keys: path, Before: descend(c.Before, rest), After: descend(c.After, rest)}
			}
			one.Changes = append(one.Changes, change{Keys: c.Keys, Before: excerpt(c.Before, maxLine), After: excerpt(c.After, maxLine)})
		}
		list.Rows = append(list.Rows, one)
	}
	return list, nil
}
