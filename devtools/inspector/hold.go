package inspector

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	"github.com/pawl/pawl/devtools"
)

// leaseTime is how long the app stays in the past for a page that has frozen, or
// whose network has gone without a word.
const leaseTime = 3 * pollTime

// A lease is one page's claim on the app's observers.
type lease struct {
	page   string
	expiry *time.Timer
	lost   chan struct{} // closed when it ends
}

// hold keeps the app's observers in the past for only as long as a page asks.
type hold struct {
	recorder *devtools.Recorder
	current  atomic.Pointer[lease] // read without mu, so that a slow move holds up no renewal

	mu      sync.Mutex // held for each move
	endTrip func()     // ends the current lease's last move
	closed  bool
}

func (h *hold) travel(ctx context.Context, page string, log *devtools.Log, seq uint64) error {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.closed {
		return errClosed
	}
	endTrip, err := h.recorder.Travel(ctx, log, seq)
	if err != nil {
		return err
	}
	h.endTrip = endTrip
	if h.renew(page) == nil {
		h.end()
		l := &lease{page: page, lost: make(chan struct{})}
		l.expiry = time.AfterFunc(leaseTime, func() { h.release(l) })
		h.current.Store(l)
	}
	return nil
}

// renew extends a page's lease and returns it, or nil if it has none.
func (h *hold) renew(page string) *lease {
	l := h.current.Load()
	if l == nil || l.page != page {
		return nil
	}
	l.expiry.Reset(leaseTime)
	return l
}

// release ends a lease, and brings the observers back unless another page or
// tool has moved them since.
func (h *hold) release(l *lease) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if l == nil || h.current.Load() != l {
		return
	}
	h.end()
	h.endTrip()
}

// resume brings the observers back, whoever moved them.
func (h *hold) resume() {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.end()
	h.recorder.Resume()
}

func (h *hold) close() {
	h.mu.Lock()
	h.closed = true
	h.mu.Unlock()
	h.release(h.current.Load())
}

// end drops the current lease. The caller holds mu.
func (h *hold) end() {
	if l := h.current.Swap(nil); l != nil {
		l.expiry.Stop()
		close(l.lost)
	}
}
