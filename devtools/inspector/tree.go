package inspector

import (
	"bytes"
	"cmp"
	"encoding/json"
	"iter"
	"strconv"
	"strings"

	"github.com/pawl/pawl/devtools"
)

const (
	pageOfMembers = 50
	maxNodes      = 10_000 // in one answer
	maxOpenText   = 100_000
	// Without being asked, a tree opens its root, the way to each change, and what
	// is this short; and only until it has this many nodes.
	shortValue   = 120
	unaskedNodes = 400
)

// A node is as much of a JSON value as the page shows.
type node struct {
	ID   string `json:"id"` // names it in the views of the next request
	Key  string `json:"key"`
	Kind string `json:"kind"` // object, array or scalar; for a store also unknown or folded
	Text string `json:"text"` // its JSON or the start of that; for unknown, the reason
	Cut  bool   `json:"cut,omitempty"`
	Size int    `json:"size,omitempty"`

	Open    bool   `json:"open,omitempty"`
	Members []node `json:"members,omitempty"`
	More    int    `json:"more,omitempty"` // members that are left out

	Mark   string `json:"mark,omitempty"` // changed, added, or inside for a change further down
	Before string `json:"before,omitempty"`
}

// A view is how the user has set one node.
type view struct {
	Open  *bool  `json:"open"`
	Limit int    `json:"limit"`
	Find  string `json:"find"` // only the members that mention this
}

func (v view) finds(key string, raw []byte) bool {
	find := strings.ToLower(v.Find)
	return find == "" || strings.Contains(strings.ToLower(key), find) || strings.Contains(strings.ToLower(unescape.Replace(string(raw))), find)
}

func (v view) isOpen(otherwise bool) bool { return *cmp.Or(v.Open, &otherwise) }

func (v view) limit() int { return max(v.Limit, pageOfMembers) }

// marks is a command's changes, arranged by their keys.
type marks struct {
	change *devtools.Change
	below  map[string]*marks
}

func marksOf(changes []devtools.Change) *marks {
	if len(changes) == 0 {
		return nil
	}
	root := &marks{}
	for i, c := range changes[:min(len(changes), maxNodes)] {
		at := root
		for _, key := range c.Keys {
			if at.below == nil {
				at.below = map[string]*marks{}
			}
			if at.below[key] == nil {
				at.below[key] = &marks{}
			}
			at = at.below[key]
		}
		at.change = &changes[i]
	}
	return root
}

func (m *marks) of(key string) *marks {
	if m == nil {
		return nil
	}
	return m.below[key]
}

// A tree builds the nodes of one answer.
type tree struct {
	views map[string]view
	nodes int
}

func childID(parent, key string) string { return parent + strconv.Quote(key) }

func (t *tree) build(id, key string, raw json.RawMessage, m *marks, depth int) node {
	t.nodes++
	v := t.views[id]
	n := node{ID: id, Key: key, Kind: kindOf(raw), Text: excerpt(raw, maxLine)}
	switch {
	case m == nil:
	case m.change == nil:
		n.Mark = "inside"
	case m.change.Before == nil:
		n.Mark = "added"
	default:
		n.Mark, n.Before = "changed", excerpt(m.change.Before, maxLine)
	}
	if n.Kind == "scalar" {
		if n.Cut = strings.HasSuffix(n.Text, "…"); n.Cut && v.isOpen(false) {
			n.Open, n.Text = true, excerpt(raw, maxOpenText)
		}
		return n
	}
	const shallow, deep = 1, 12
	n.Open = v.isOpen(depth == 0 || (t.nodes < unaskedNodes && ((m != nil && depth < deep) || (depth <= shallow && len(raw) <= shortValue))))
	listed, marked := 0, 0
	for key, member := range members(raw) {
		n.Size++
		if !n.Open || !v.finds(key, member) {
			continue
		}
		switch below := m.of(key); {
		case t.nodes >= maxNodes:
			n.More++
		case listed < v.limit():
			listed++
			n.Members = append(n.Members, t.build(childID(id, key), key, member, below, depth+1))
		case below != nil && marked < pageOfMembers: // a change shows, however far down it is
			marked++
			n.Members = append(n.Members, t.build(childID(id, key), key, member, below, depth+1))
		default:
			n.More++
		}
	}
	return n
}

func kindOf(raw json.RawMessage) string {
	switch raw = bytes.TrimSpace(raw); {
	case bytes.HasPrefix(raw, []byte("{")):
		return "object"
	case bytes.HasPrefix(raw, []byte("[")):
		return "array"
	}
	return "scalar"
}

// members yields the parts of an object or an array, in order and unaltered.
func members(raw json.RawMessage) iter.Seq2[string, json.RawMessage] {
	return func(yield func(string, json.RawMessage) bool) {
		d := json.NewDecoder(bytes.NewReader(raw))
		start, err := d.Token()
		if _, nested := start.(json.Delim); err != nil || !nested {
			return
		}
		for i := 0; d.More(); i++ {
			key := strconv.Itoa(i)
			if start == json.Delim('{') {
				name, _ := d.Token() // an error shows again in Decode
				key, _ = name.(string)
			}
			var member json.RawMessage
			if d.Decode(&member) != nil || !yield(key, member) {
				return
			}
		}
	}
}

// descend returns the value at a path, or nil if there is none.
func descend(raw json.RawMessage, path []string) json.RawMessage {
	if len(path) == 0 {
		return raw
	}
	for key, member := range members(raw) {
		if key == path[0] {
			return descend(member, path[1:])
		}
	}
	return nil
}
