package jetstream

import (
	"cmp"
	"context"
	"errors"
	"slices"
)

// How much of the log a node remembers.
const (
	recentMessages = 1024
	recentBytes    = 4 << 20
)

// tail is the end of the log, as far as this node has heard of it. With it, a node
// that keeps up reads nothing from the stream.
type tail struct {
	tip    *message
	recent []*message // without a gap, up to the tip
	bytes  int
	anchor *message // the tip before a gap that has not been checked; see DB.bridge
}

// add makes m, which is later, the tip.
func (t *tail) add(m *message) {
	if !m.follows(t.tip) {
		if t.anchor == nil && t.tip.seq != 0 {
			t.anchor = t.tip
		}
		t.recent, t.bytes = nil, 0
	}
	t.tip, t.recent, t.bytes = m, append(t.recent, m), t.bytes+len(m.body)
	for len(t.recent) > 1 && (len(t.recent) > recentMessages || t.bytes > recentBytes) {
		t.bytes -= len(t.recent[0].body)
		t.recent[0], t.recent = nil, t.recent[1:]
	}
}

// after returns the remembered messages that follow seq, if the first of them is.
func (t *tail) after(seq uint64) []*message {
	i, found := slices.BinarySearchFunc(t.recent, seq, func(m *message, seq uint64) int { return cmp.Compare(m.prev, seq) })
	if !found {
		return nil
	}
	return t.recent[i:]
}

func (t *tail) has(m *message) bool {
	rest := t.after(m.prev)
	return len(rest) > 0 && rest[0].id == m.id
}

// holding returns the remembered message with the first record after a Seq, or nil.
func (t *tail) holding(after uint64) *message {
	i, _ := slices.BinarySearchFunc(t.recent, after+1, func(m *message, seq uint64) int { return cmp.Compare(m.last, seq) })
	if i == len(t.recent) || t.recent[i].after > after {
		return nil
	}
	return t.recent[i]
}

// learn takes note of a message that the log has. The caller holds mu.
func (db *DB) learn(m *message) {
	switch {
	case m.seq > db.tail.tip.seq:
		db.tail.add(m)
	case db.tail.has(m):
		return
	default: // it is late, or the stream has gone backwards
		db.doubt = true
	}
	if m.id != db.own {
		db.signal()
	}
}

// locate returns the seq of the log's message before the one that has the first
// record after a Seq. It looks between low and the tip, which has a later record.
func (db *DB) locate(ctx context.Context, after, low uint64, tip *message) (uint64, error) {
	db.mu.Lock()
	m, hint := db.tail.holding(after), db.hint
	db.mu.Unlock()
	switch {
	case m != nil:
		return m.prev, nil
	case hint.seq != 0 && hint.last == after:
		return hint.seq, nil
	case hint.after <= after && after < hint.last:
		return hint.prev, nil
	}
	for high := tip.seq; low < high; {
		middle := low + (high-low)/2
		switch m, err := db.next(ctx, db.log, middle); {
		case err != nil:
			return 0, err
		case m.last <= after:
			low = m.seq
		case m.after <= after:
			return m.prev, nil
		case m.prev > middle:
			return 0, errNotThere
		default:
			high = m.prev
		}
	}
	return 0, errNotThere
}

// scan is walk for the log, from memory where it can be.
func (db *DB) scan(ctx context.Context, seq uint64, end *message, visit func(*message) error) error {
	db.mu.Lock()
	remembered := slices.Clone(db.tail.after(seq))
	db.mu.Unlock()
	var last *message
	note := func(m *message) error { last = m; return visit(m) }
	var err error
	for _, m := range remembered {
		if m.seq > end.seq || err != nil {
			break
		}
		seq, err = m.seq, note(m)
	}
	if err == nil {
		err = db.walk(ctx, db.log, seq, end, note)
	}
	if last != nil && (err == nil || errors.Is(err, errStop)) {
		db.mu.Lock()
		db.hint = last
		db.mu.Unlock()
	}
	return err
}
