package devtools

import (
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/pawl/pawl/internal/value"
	"github.com/pawl/pawl/mvu"
)

// Recorder is middleware that keeps the recent commands of one provider. Give
// it to [mvu.Use] first, or it will not see what middleware before it vetoes.
//
// It keeps commands and, now and then, a state. Other states are computed again
// by the reducers when they are asked for, on the goroutine that asks.
type Recorder struct {
	settings
	epoch     time.Time
	providers atomic.Int32
	log       Log

	// Only the provider's hooks use these, and it runs them one at a time.
	flights      []flight
	wall, synced time.Duration // epoch as Unix time, and when that was last checked
	recent       *life         // that of the last command
	touched      []*life       // the stores with a checkpoint in the tail

	// mu is never held while user code, a replay or an encoder runs. The hooks
	// are the only writers of open, sealed and tail, so they read them freely.
	mu       sync.Mutex
	open     map[*mvu.Handle]*life
	sealed   []*segment // replaced, never changed
	tail     segment
	bytes    int64  // of the sealed segments
	seq      uint64 // of the last commit
	floor    uint64 // the Seq of the last commit that was dropped
	revision uint64
	changed  chan struct{} // nil unless somebody waits
	closed   bool
	effects  effects
	trip     *Trip

	traveling sync.Mutex // orders Travel and Resume
}

// Option configures a [Recorder].
type Option func(*settings)

type settings struct {
	maxEntries int
	maxBytes   int64
	callSites  bool
}

// MaxEntries caps the number of entries. The default is 200,000. The oldest are
// dropped, up to a sixteenth of the cap at a time.
func MaxEntries(n int) Option { return func(s *settings) { s.maxEntries = n } }

// MaxBytes caps the memory that old commands and states hold on to. The default
// is 64 MiB. Sizes are estimated from samples, and the parts that a state shares
// with a later one count once. Beyond the cap, the recorder holds at most two
// earlier states of each store that has changed lately.
func MaxBytes(n int64) Option { return func(s *settings) { s.maxBytes = n } }

// CallSites records the file and line of each dispatch, which costs several
// times as much as all the rest.
func CallSites() Option { return func(s *settings) { s.callSites = true } }

// NewRecorder returns a recorder for one provider. A bad option is reported by
// [mvu.NewStore].
func NewRecorder(opts ...Option) *Recorder {
	r := &Recorder{settings: settings{maxEntries: 200_000, maxBytes: 64 << 20}, epoch: time.Now(), open: map[*mvu.Handle]*life{}}
	for _, opt := range opts {
		if opt != nil {
			opt(&r.settings)
		}
	}
	r.wall, r.tail.first, r.revision = time.Duration(r.epoch.UnixNano()), 1, 1
	r.log.recorder = r
	return r
}

// Log returns the log, which grows as commands arrive. It can still be read
// after the provider has closed.
func (r *Recorder) Log() *Log { return &r.log }

// flight is a command whose outcome is not yet known.
type flight struct {
	call        *mvu.Call
	life        *life
	start, took time.Duration
	site        *site
	reaction    bool
}

var errShared = errors.New("devtools: a Recorder was given to Use twice: make one for each provider")

// Wrap implements [mvu.Middleware].
func (r *Recorder) Wrap(next mvu.Handler) mvu.Handler {
	if r.providers.Add(1) > 1 {
		return func(*mvu.Call) error { return errShared }
	}
	land := r.land
	return func(c *mvu.Call) error {
		n := len(r.flights) - 1
		if n < 0 || r.flights[n].call != c { // else middleware further out is trying again
			r.flights, n = append(r.flights, flight{call: c, life: r.lifeOf(c), reaction: c.Cause() > r.seq}), n+1
			if r.callSites {
				r.flights[n].site = callSite()
			}
			c.OnDone(land)
		}
		f := &r.flights[n]
		f.start = time.Since(r.epoch)
		err := next(c)
		f.took = time.Since(r.epoch) - f.start
		return err
	}
}

// lifeOf finds a command's store. The state that the store began with is noted
// here and not in OpenStore, after which other middleware may still restore it.
func (r *Recorder) lifeOf(c *mvu.Call) *life {
	if r.recent != nil && r.recent.handle == c.Handle() {
		return r.recent
	}
	l := r.open[c.Handle()]
	if r.recent = l; !l.used {
		r.mu.Lock()
		l.head, l.used = c.Prev(), true
		r.mu.Unlock()
	}
	return l
}

// land records a live command's outcome.
func (r *Recorder) land(c *mvu.Call, err error) {
	i := 0
	for r.flights[i].call != c {
		i++
	}
	if err == nil || !errors.Is(err, mvu.ErrConflict) { // after a conflict, another attempt follows
		r.record(&r.flights[i], err)
	}
	if last := len(r.flights) - 1; i == last {
		r.flights[i], r.flights = flight{}, r.flights[:last]
	} else {
		r.flights = slices.Delete(r.flights, i, i+1)
	}
}

// Committed implements [mvu.Committer], for the commands of other nodes.
func (r *Recorder) Committed(calls []*mvu.Call) {
	if calls[0].Origin() == mvu.Live {
		return
	}
	for _, c := range calls {
		r.record(&flight{call: c, life: r.lifeOf(c), start: time.Since(r.epoch), reaction: c.Cause() >= calls[0].Seq()}, nil)
	}
}

// OpenStore implements [mvu.StoreOpener].
func (r *Recorder) OpenStore(h *mvu.Handle, _ func(any, uint64) error) error {
	if r.providers.Load() > 1 {
		return errShared
	}
	if r.maxEntries < 1 || r.maxBytes < 1 {
		return fmt.Errorf("devtools: the recorder is capped at %d entries and %d bytes: pass positive numbers to MaxEntries and MaxBytes",
			r.maxEntries, r.maxBytes)
	}
	l := &life{name: h.Name(), stateType: h.StateType().String(), handle: h, secretive: value.CanHoldSecret(h.StateType())}
	r.mu.Lock()
	defer r.mu.Unlock()
	r.open[h] = l
	r.announce()
	l.opened, l.order = r.tail.last(), r.revision
	return nil
}

// CloseStore implements [mvu.StoreCloser]. The store's history stays in the log.
func (r *Recorder) CloseStore(h *mvu.Handle) error {
	l := r.open[h]
	r.recent = nil
	state, _ := h.State()
	size := closedStoreSize + value.Weigh(state, nil, stateSamples) + value.Weigh(h.Initial(), state, stateSamples)
	r.mu.Lock()
	delete(r.open, h)
	l.final, l.closedAfter = state, r.tail.last()
	r.tail.closed = append(r.tail.closed, l)
	r.tail.bytes += size
	r.announce()
	r.mu.Unlock()
	r.trim()
	return nil
}

// Close ends every [Log.Wait]. The provider calls it.
func (r *Recorder) Close() error {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.closed, r.trip = true, nil
	r.announce()
	return nil
}

// announce wakes those who wait for a change. The caller holds mu.
func (r *Recorder) announce() {
	r.revision++
	if r.changed != nil {
		close(r.changed)
		r.changed = nil
	}
}
