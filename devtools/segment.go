package devtools

import (
	"slices"
	"unsafe"

	"github.com/pawl/pawl/internal/value"
)

const (
	segmentsPerCap    = 16
	maxSegmentEntries = 1024

	// How many elements stand for all when a value is weighed.
	commandSamples = 32
	stateSamples   = 256

	recordSize      = int64(unsafe.Sizeof(record{}))
	detailSize      = int64(unsafe.Sizeof(detail{}))
	failureSize     = int64(unsafe.Sizeof(failure{})) + 3*stringSize
	siteSize        = int64(unsafe.Sizeof(site{}))
	stringSize      = int64(unsafe.Sizeof(""))
	closedStoreSize = 2 << 10 // a store's own tables
)

// segment is a run of entries that are dropped together. Each store's first
// commit in it has a checkpoint, so it replays without those before it.
type segment struct {
	first   uint64 // the ID of records[0]
	records []record
	closed  []*life // the stores that closed meanwhile
	bytes   int64
	seq     uint64 // of the last commit, once it is sealed
}

// last returns the ID of the last entry up to the end of the segment.
func (s *segment) last() uint64 { return s.first + uint64(len(s.records)) - 1 }

func (r *Recorder) segmentEntries() int {
	return int(max(1, min(maxSegmentEntries, int64(r.maxEntries/segmentsPerCap), r.maxBytes/segmentsPerCap/recordSize)))
}

// trim seals the tail if it is full, and drops what is over the caps.
func (r *Recorder) trim() {
	if n := len(r.tail.records); (n > 0 && n == cap(r.tail.records)) || r.tail.bytes > r.maxBytes/segmentsPerCap {
		r.seal()
	}
	for len(r.sealed) > 0 && (r.bytes+r.tail.bytes > r.maxBytes || r.tail.last()+1-r.sealed[0].first > uint64(r.maxEntries)) {
		oldest, rest := r.sealed[0], slices.Clone(r.sealed[1:])
		r.mu.Lock()
		r.sealed, r.bytes, r.floor = rest, r.bytes-oldest.bytes, oldest.seq
		r.mu.Unlock()
	}
}

// seal starts a new tail, and charges the old one for the last states it holds.
func (r *Recorder) seal() {
	full := r.tail
	full.seq = r.seq
	if len(full.records) < cap(full.records) {
		full.records = slices.Clone(full.records)
	}
	for _, l := range r.touched {
		full.bytes += value.Weigh(l.kept, l.head, min(stateSamples, commandSamples+l.commits))
		l.touched, l.kept, l.commits = false, nil, 0
	}
	clear(r.touched)
	r.touched = r.touched[:0]
	sealed := append(slices.Clip(r.sealed), &full)

	r.mu.Lock()
	defer r.mu.Unlock()
	r.sealed, r.bytes, r.tail = sealed, r.bytes+full.bytes, segment{first: full.last() + 1}
}
