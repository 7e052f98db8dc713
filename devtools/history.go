package devtools

import (
	"cmp"
	"fmt"
	"iter"
	"maps"
	"math"
	"slices"
	"sort"
)

// Latest stands for the newest Seq, whichever that is.
const Latest uint64 = math.MaxUint64

// history is a log at one moment. Reading it takes no lock.
type history struct {
	segments    []*segment // never empty
	first, last uint64     // IDs; first is last+1 if there is no entry
	floor, seq  uint64     // states are known from the one Seq to the other
	stores      []standing // nil unless asked for
	skips
}

// skips is the entries that a view leaves out.
type skips struct {
	skipped   map[uint64]bool
	firstSkip map[*life]uint64
}

// standing is a life, with a copy of the fields that change.
type standing struct {
	*life
	closed      bool
	closedAfter uint64
	head        any // its state at the end of the history, unless it is from a file
}

// entries returns the history without its stores, in constant time under the lock.
func (l *Log) entries() *history { return l.capture(false) }

func (l *Log) history() *history { return l.capture(true) }

func (l *Log) capture(withStores bool) *history {
	r := l.recorder
	if r == nil {
		return &l.file.history
	}
	h := &history{skips: l.skips}
	r.mu.Lock()
	sealed, tail := r.sealed, r.tail
	h.floor, h.seq = r.floor, r.seq
	if withStores {
		h.stores = make([]standing, 0, len(r.open))
		for _, l := range r.open {
			h.stores = append(h.stores, l.standing())
		}
	}
	r.mu.Unlock()
	h.segments = append(slices.Clip(sealed), &tail)
	h.first, h.last = h.segments[0].first, tail.last()
	if !withStores {
		return h
	}
	for _, s := range h.segments {
		for _, l := range s.closed {
			h.stores = append(h.stores, standing{life: l, closed: true, closedAfter: l.closedAfter, head: l.final})
		}
	}
	slices.SortFunc(h.stores, func(a, b standing) int { return cmp.Compare(a.order, b.order) })
	return h
}

// standing copies an open store. The caller holds Recorder.mu, so a first
// command cannot get as far as its reducer while the state is read.
func (l *life) standing() standing {
	s := standing{life: l, head: l.head}
	if !l.used {
		s.head, _ = l.handle.State()
	}
	return s
}

func (h *history) segmentOf(id uint64) int {
	return sort.Search(len(h.segments), func(i int) bool { return h.segments[i].last() >= id })
}

// at returns the record of an ID from first to last.
func (h *history) at(id uint64) *record {
	s := h.segments[h.segmentOf(id)]
	return &s.records[id-s.first]
}

func (h *history) check(id uint64) error {
	switch {
	case h.first > h.last:
		return fmt.Errorf("%w: there is no entry %d, nor any other", ErrNotKept, id)
	case id < h.first || id > h.last:
		return fmt.Errorf("%w: there is no entry %d: ask for one from %d to %d", ErrNotKept, id, h.first, h.last)
	}
	return nil
}

// between yields the records that are kept from one ID to another, both included.
func (h *history) between(from, to uint64, backward bool) iter.Seq2[uint64, *record] {
	from, to = max(from, h.first), min(to, h.last)
	return func(yield func(uint64, *record) bool) {
		var s *segment
		for n := from; n <= to; n++ {
			id := n
			if backward {
				id = to - (n - from)
			}
			if s == nil || id < s.first || id > s.last() {
				s = h.segments[h.segmentOf(id)]
			}
			if !yield(id, &s.records[id-s.first]) {
				return
			}
		}
	}
}

// upTo returns the ID of the last entry before any commit above seq.
func (h *history) upTo(seq uint64) uint64 {
	n := sort.Search(int(h.last+1-h.first), func(i int) bool { return h.at(h.first+uint64(i)).seq > seq })
	return h.first + uint64(n) - 1
}

// find returns the ID of the commit with this Seq.
func (h *history) find(seq uint64) (id uint64, ok bool) {
	if seq == 0 {
		return 0, false
	}
	id = h.upTo(seq-1) + 1
	return id, id <= h.last && h.at(id).seq == seq && h.at(id).failure == nil
}

// openAt returns the stores that were open between an entry and the next commit.
// Of two with one name it takes the older, or with newest the newer.
func (h *history) openAt(from, to uint64, newest bool) []standing {
	byName := map[string]standing{}
	for _, s := range h.stores {
		if _, taken := byName[s.name]; s.opened <= to && (!s.closed || s.closedAfter >= from) && (newest || !taken) {
			byName[s.name] = s
		}
	}
	return slices.SortedFunc(maps.Values(byName), func(a, b standing) int { return cmp.Compare(a.name, b.name) })
}
