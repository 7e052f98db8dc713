package mvu

import (
	"context"
	"sync"
	"time"

	"github.com/pawl/pawl/internal/goroutine"
)

// engine is what a provider and its scopes share: the order of commits, the
// middleware, and the queue of notices for observers.
//
// It has two locks. head is held while reducers and middleware run, and guards
// the head states. mu guards what is published; it is never held while user
// code runs, so readers never wait long. head is taken before mu. Neither is
// held during a journal's write, nor while an observer or an effect runs.
type engine struct {
	head    goroutine.Mutex
	seq     uint64       // of the last command reduced into a head
	pending []*commit    // reduced but not published, oldest first
	writer  goroutine.ID // who is in Journal.Write, if anyone; written under both locks
	writes  uint64       // how many writes have ended
	// overtaken is what Replicate has settled during the present write.
	overtaken []*commit
	settled   sync.Cond // on head: a write has ended
	calls     []*Call   // scratch space for the commit being reduced

	mu        sync.Mutex
	published uint64 // the last published Seq; written under both locks
	stores    map[string]*Handle
	opened    uint64 // how many stores have been opened
	notices   noticeQueue
	watchers  []*watcher // of Provider.Observe
	jobs      int        // unfinished effects that Idle waits for
	effects   map[goroutine.ID]*leaf
	closing   bool
	epoch     uint64                 // rises with everything that a derived value could see
	view      *view                  // of the derived value being computed, if any
	finders   map[*follower]struct{} // to be told when a store opens or closes
	progress  chan struct{}          // closed when what await looks at has changed

	// These do not change after NewProvider.
	plugins
	onError      func(error)
	closeTimeout time.Duration
	invalid      error // a mistake in the options, for NewStore to report

	deriving     goroutine.Mutex // held while derived values are computed; taken before mu
	shutdown     goroutine.Mutex // held while the middleware is closed
	shutdownDone bool
}

// lock takes the head lock, unless the caller is a reducer, middleware or
// journal of this engine, which would wait for itself.
func (e *engine) lock(self goroutine.ID) bool {
	if e.head.HeldBy(self) {
		return false
	}
	e.head.LockAs(self)
	if e.writer == self {
		e.head.Unlock()
		return false
	}
	return true
}

// await waits until done reports true or ctx ends. The caller holds mu, which
// is released while it waits.
func (e *engine) await(ctx context.Context, done func() bool) error {
	for !done() {
		if err := ctx.Err(); err != nil {
			return err
		}
		if e.progress == nil {
			e.progress = make(chan struct{})
		}
		progress := e.progress
		e.mu.Unlock()
		select {
		case <-progress:
		case <-ctx.Done():
		}
		e.mu.Lock()
	}
	return nil
}

// wake makes every await look again. The caller holds mu.
func (e *engine) wake() {
	if e.progress != nil {
		close(e.progress)
		e.progress = nil
	}
}
