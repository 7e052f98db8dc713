package devtools

import (
	"encoding/json"
	"fmt"
	"reflect"
	"sync"
	"time"

	"github.com/pawl/pawl/internal/value"
	"github.com/pawl/pawl/mvu"
)

// life is one store from its opening to its closing. A name may have many.
type life struct {
	name, stateType string
	handle          *mvu.Handle // nil in a file
	secretive       bool        // its state can hold a secret
	opened          uint64      // the ID of the last entry before it opened
	order           uint64

	// Guarded by Recorder.mu.
	head any // its state, if it is used
	used bool

	// Set once, before it joins a segment's closed stores.
	closedAfter uint64 // the ID of the last entry before it closed
	final       any

	// Only the hooks use these.
	touched  bool
	kept     any                // the newest of its states that the tail holds
	commits  int                // in the tail
	previous int                // the index in the tail of the last of those
	details  map[string]*detail // the shared ones, by name
	recent   *detail

	// In a file.
	start   json.RawMessage // its state before its first entry; nil if unknown
	initial bool            // start is the state that was given to NewStore
}

// record is an entry as it is kept. It never changes once it is in a segment.
type record struct {
	seq     uint64 // of a rejected command, that of the last commit before it
	at      int64  // Unix nanoseconds
	took    time.Duration
	payload any // in a file, a json.RawMessage
	*detail     // never nil
}

// detail is the rest of a record. Most share one with the others of their name,
// which keeps them small and quick for the garbage collector to scan.
type detail struct {
	life       *life
	name       string
	shared     bool
	weigh      func(payload, other any) int64 // in a shared one, for the hooks alone
	cause      uint64
	failure    *failure
	effects    []string
	via        string
	viaID      uint64
	site       *site
	isSet      bool
	replicated bool
	reaction   bool
	checkpoint bool // before is set
	before     any
	*result    // in a file
}

// result is what a file says that a command did.
type result struct {
	diffKnown bool
	diff      []Change
	patch     []Change               // takes the JSON of the state before to that after; mostly it is diff
	produced  func() json.RawMessage // the payload of a Set in an export, which is not written out
	after     json.RawMessage        // the whole state, where the file has it
	opaque    string                 // why the payload cannot be decoded, if it cannot
}

// plain returns the detail of a command about which there is nothing else to say.
func (l *life) plain(c *mvu.Call) *detail {
	name := c.Name()
	if l.recent != nil && l.recent.name == name {
		return l.recent
	}
	if c.IsSet() { // labels may have no end
		return &detail{life: l, name: name}
	}
	if l.recent = l.details[name]; l.recent == nil {
		if l.details == nil {
			l.details = map[string]*detail{}
		}
		l.recent = &detail{life: l, name: name, shared: true}
		l.details[name] = l.recent
	}
	return l.recent
}

// edit returns the record's own detail.
func (rec *record) edit() *detail {
	if rec.shared {
		rec.detail = &detail{life: rec.life, name: rec.name}
	}
	return rec.detail
}

func (rec *record) json() json.RawMessage {
	switch {
	case rec.result == nil:
		return value.JSON(rec.payload)
	case rec.produced != nil:
		return rec.produced()
	}
	return rec.payload.(json.RawMessage)
}

// failure is the error of a rejected command.
type failure struct {
	once      sync.Once
	err       error
	witnesses []any // the values whose secrets err may quote
	text      string
}

func (f *failure) String() string {
	f.once.Do(func() {
		if f.err != nil {
			f.text = scrub(f.err, f.witnesses...)
		}
		f.err, f.witnesses = nil, nil
	})
	return f.text
}

// scrub returns an error's text, never empty, without the secrets that it or
// the witnesses hold. fmt survives an Error method that panics.
func scrub(err error, witnesses ...any) string {
	if text := value.Scrub(fmt.Sprint(err), append([]any{err}, witnesses...)...); text != "" {
		return text
	}
	return fmt.Sprintf("%T", err)
}

// record adds a command to the tail.
func (r *Recorder) record(f *flight, err error) {
	c, l := f.call, f.life
	if f.start-r.synced > time.Second { // the wall clock may have been set, or the machine have slept
		now := time.Now()
		r.wall, r.synced = time.Duration(now.UnixNano())-now.Sub(r.epoch), f.start
	}
	rec := record{seq: r.seq, at: int64(r.wall + f.start), took: f.took, payload: c.Payload(), detail: l.plain(c)}
	if cause := c.Cause(); cause != 0 {
		rec.edit().cause = cause
	}
	if c.IsSet() {
		rec.edit().isSet = true
	}
	if f.reaction {
		rec.edit().reaction = true
	}
	if f.site != nil {
		rec.edit().site = f.site
	}
	if run, ok := c.Context().Value(effectKey{r}).(*Effect); ok && run.Cause == rec.cause {
		rec.edit().via, rec.viaID = run.Name, run.ID
	}
	size := recordSize
	if err == nil {
		size += r.committed(&rec, c)
	} else {
		// The text is scrubbed only when it is read, which keeps that cost off Dispatch.
		rec.edit().failure = &failure{err: err, witnesses: []any{rec.payload}}
		size += failureSize + value.Weigh(err, nil, commandSamples) + value.Weigh(rec.payload, nil, commandSamples)
		if l.secretive {
			prev, next := c.Prev(), c.Next()
			rec.failure.witnesses = append(rec.failure.witnesses, prev, next)
			size += r.keep(l, prev) + value.Weigh(next, prev, commandSamples)
		}
	}
	if !rec.shared {
		size += detailSize
		if rec.site != nil {
			size += siteSize
		}
	}
	records := r.tail.records
	if records == nil {
		records = make([]record, 0, r.segmentEntries())
	}
	records = append(records, rec) // past the length that any reader has
	head := l.head
	if err == nil {
		head = c.Next()
	}

	r.mu.Lock()
	r.tail.records, r.seq = records, rec.seq
	r.tail.bytes += size
	l.head = head
	r.announce()
	r.mu.Unlock()
	r.trim()
}

// committed completes the record of a commit, and returns the memory that it holds.
func (r *Recorder) committed(rec *record, c *mvu.Call) (size int64) {
	l := rec.life
	rec.seq = c.Seq()
	if names := c.Effects(); len(names) > 0 {
		rec.edit().effects = names
		size += int64(cap(names)) * stringSize
	}
	if c.Origin() == mvu.Replicated {
		rec.edit().replicated = true
	}
	if l.commits == 0 {
		rec.edit().checkpoint, rec.before = true, c.Prev()
		size += r.keep(l, rec.before)
	}
	if rec.isSet {
		size += r.keep(l, rec.payload) + int64(len(rec.name))
	} else {
		if l.recent.weigh == nil {
			l.recent.weigh = value.Weigher(reflect.TypeOf(rec.payload), commandSamples)
		}
		var previous any // a poller may well send the same large thing again
		if l.commits > 0 {
			previous = r.tail.records[l.previous].payload
		}
		size += l.recent.weigh(rec.payload, previous)
	}
	l.commits, l.previous = l.commits+1, len(r.tail.records)
	return size
}

// keep notes that the tail holds a state. It returns the memory that only the
// state kept before it holds, which is the price of that older one.
func (r *Recorder) keep(l *life, state any) int64 {
	if !l.touched {
		r.touched, l.touched = append(r.touched, l), true
	}
	older := l.kept
	l.kept = state
	return value.Weigh(older, state, commandSamples)
}
