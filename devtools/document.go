package devtools

import (
	"bytes"
	"encoding/json"
	"slices"
	"strconv"

	"github.com/pawl/pawl/internal/value"
)

// node is a JSON value that can be patched in place. It is parsed only as far as
// a patch reaches, and keeps its digits and the order of its keys.
type node struct {
	raw     json.RawMessage // valid JSON; nil once it is opened
	isArray bool
	items   []*node
	keys    []string
	members map[string]*node // nil for a key that was removed
}

// open splits an object or array into its parts, and reports whether n is one.
func (n *node) open() bool {
	if n.raw == nil {
		return n.isArray || n.members != nil
	}
	d := json.NewDecoder(bytes.NewReader(n.raw))
	d.UseNumber()
	first, _ := d.Token()
	opened := node{isArray: first == json.Delim('[')}
	if first == json.Delim('{') {
		opened.members = map[string]*node{}
	} else if !opened.isArray {
		return false
	}
	for d.More() {
		key := strconv.Itoa(len(opened.items))
		if !opened.isArray {
			token, _ := d.Token()
			key, _ = token.(string)
		}
		part := new(node)
		if d.Decode(&part.raw) != nil {
			return false
		}
		opened.put(key, part)
	}
	*n = opened
	return true
}

// find returns the part at a path, or nil.
func (n *node) find(path []string) *node {
	for _, key := range path {
		if n == nil || !n.open() {
			return nil
		}
		if !n.isArray {
			n = n.members[key]
		} else if i, err := strconv.Atoi(key); err == nil && i >= 0 && i < len(n.items) {
			n = n.items[i]
		} else {
			return nil
		}
	}
	return n
}

// put sets a part of an opened node, or with nil removes it. Arrays differ index
// by index, so they grow only at the end, and removing an item cuts off the rest.
func (n *node) put(key string, part *node) bool {
	if !n.isArray {
		if _, known := n.members[key]; !known {
			n.keys = append(n.keys, key)
		}
		n.members[key] = part
		return true
	}
	switch i, err := strconv.Atoi(key); {
	case err != nil || i < 0 || (part != nil && i > len(n.items)):
		return false
	case part == nil:
		n.items = n.items[:min(i, len(n.items))]
	case i == len(n.items):
		n.items = append(n.items, part)
	default:
		n.items[i] = part
	}
	return true
}

// fits reports whether what each change replaces is as its Before says.
func (n *node) fits(changes []Change) bool {
	for _, c := range changes {
		old := n.find(c.Keys)
		if old == nil || c.Before == nil {
			if old != nil || c.Before != nil {
				return false
			}
			parent := n.find(c.Keys[:len(c.Keys)-1])
			if parent == nil || !parent.open() {
				return false
			}
			if _, err := strconv.Atoi(c.Keys[len(c.Keys)-1]); parent.isArray && err != nil {
				return false
			}
		} else if have := old.appendTo(nil); !bytes.Equal(have, c.Before) && len(documentChanges(have, c.Before)) > 0 {
			return false
		}
	}
	return true
}

// patch applies changes, and reports whether it could.
func (n *node) patch(changes []Change) bool {
	for _, c := range changes {
		var part *node
		if c.After != nil {
			part = &node{raw: c.After}
		}
		if len(c.Keys) == 0 {
			if part == nil {
				return false
			}
			*n = *part
			continue
		}
		last := len(c.Keys) - 1
		parent := n.find(c.Keys[:last])
		if parent == nil || !parent.open() {
			return false
		}
		if !parent.put(c.Keys[last], part) {
			return false
		}
	}
	return true
}

func (n *node) appendTo(b []byte) []byte {
	if n.raw != nil {
		return append(b, n.raw...)
	}
	brackets, parts, keys := "[]", n.items, []string(nil)
	if !n.isArray {
		brackets = "{}"
		keys = slices.DeleteFunc(slices.Clone(n.keys), func(key string) bool { return n.members[key] == nil })
		for _, key := range keys {
			parts = append(parts, n.members[key])
		}
	}
	b = append(b, brackets[0])
	for i, part := range parts {
		if i > 0 {
			b = append(b, ',')
		}
		if keys != nil {
			b = append(append(b, value.JSON(keys[i])...), ':')
		}
		b = part.appendTo(b)
	}
	return append(b, brackets[1])
}

// documentChanges compares two valid JSON documents.
func documentChanges(before, after json.RawMessage) []Change {
	return changesOf(generic(before), generic(after))
}

func generic(raw json.RawMessage) (v any) {
	d := json.NewDecoder(bytes.NewReader(raw))
	d.UseNumber()
	_ = d.Decode(&v) // it is valid
	return v
}
