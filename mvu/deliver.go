package mvu

import (
	"context"
	"errors"
	"fmt"

	"github.com/pawl/pawl/internal/goroutine"
)

const (
	// backlogLimit is how many notices may wait before dispatchers do.
	backlogLimit = 1024
	// nestedLimit is how many may wait before an observer's own dispatch, which
	// cannot be made to wait, is refused.
	nestedLimit = 1 << 20
	// fairShare is how many notices a caller delivers after its own, once other
	// goroutines are queueing them too.
	fairShare = 64
)

// turn is a caller's duty to see that its notices get delivered.
type turn struct {
	ticket   uint64 // the count of notices up to its last; zero for none
	claimed  bool   // it has become the deliverer
	dispatch bool
}

// claim returns the turn of a caller that has just queued notices, and makes it
// the deliverer if there is none. The caller holds mu.
func (e *engine) claim(self goroutine.ID, dispatch bool) turn {
	q := &e.notices
	t := turn{ticket: q.queued, claimed: q.deliverer == 0, dispatch: dispatch}
	if t.claimed {
		q.deliverer, q.inDispatch = self, dispatch
	}
	return t
}

// deliver does a caller's duty. The caller holds no lock.
func (e *engine) deliver(ctx context.Context, self goroutine.ID, t turn) {
	if t.ticket == 0 {
		return
	}
	if t.claimed || e.awaitTurn(ctx, self, t) {
		e.drain(self, t.ticket)
	}
}

// awaitTurn reports whether the caller has become the deliverer after all. If
// not, it returns once the caller's notices are delivered or may be left.
func (e *engine) awaitTurn(ctx context.Context, self goroutine.ID, t turn) bool {
	q := &e.notices
	e.mu.Lock()
	defer e.mu.Unlock()
	switch {
	case q.delivered >= t.ticket || q.deliverer == self:
	case q.deliverer == 0:
		return e.claim(self, t.dispatch).claimed
	case q.inDispatch && !q.full.Load():
		// Another dispatch is under way, and answers for these notices too.
	default:
		// The commit stands whatever becomes of ctx, which only ends the wait.
		_ = e.awaitDeliverer(ctx, self, func() bool { return q.delivered >= t.ticket || e.closing })
	}
	return false
}

// awaitDeliverer is await for a condition that depends on the deliverer. It does
// not wait if the deliverer is the caller or is waiting for it, as an observer
// of this provider that dispatches to another may be.
func (e *engine) awaitDeliverer(ctx context.Context, self goroutine.ID, done func() bool) error {
	defer goroutine.StopWaiting(self)
	return e.await(ctx, func() bool { return done() || e.awaited(self) || !goroutine.WaitFor(self, e.notices.deliverer) })
}

// awaitRoom holds a dispatcher back while the queue is full, and refuses an
// observer that may not dispatch.
func (e *engine) awaitRoom(ctx context.Context, self goroutine.ID) error {
	q := &e.notices
	e.mu.Lock()
	defer e.mu.Unlock()
	if q.deliverer == self && q.inert.Load() {
		return errors.New("mvu: an observer dispatched while it was being shown the past, which must not change the present: " +
			"use Observe and skip changes whose Origin is TimeTravel")
	}
	if err := e.awaitDeliverer(ctx, self, func() bool { return !q.full.Load() || e.closing }); err != nil {
		return err
	}
	if q.backlog() >= nestedLimit {
		return fmt.Errorf("mvu: observers have dispatched %d commands that they have yet to see: "+
			"look for one that dispatches on every change, or dispatch from an effect", nestedLimit)
	}
	return nil
}

// drain delivers notices until none is left, or until the caller has delivered
// those up to ticket and its fair share of others. The caller is the deliverer.
func (e *engine) drain(self goroutine.ID, ticket uint64) {
	q, share := &e.notices, fairShare
	// Only the deliverer changes first while the queue is not empty.
	n := q.first
	defer func() {
		if n != nil { // runtime.Goexit: someone else has to go on
			e.mu.Lock()
			e.handOver()
			e.mu.Unlock()
		}
	}()
	for n != nil {
		for !e.notify(n) {
			continue // with the observer after the one that panicked
		}
		e.mu.Lock()
		q.pop()
		n = q.first
		if n == nil {
			q.deliverer = 0
		} else if q.delivered >= ticket && (n.owner != self || share < fairShare) {
			if share--; share < 0 {
				e.handOver()
				n = nil
			}
		}
		e.wake()
		e.mu.Unlock()
	}
}

// notify reports whether n's observers all returned.
func (e *engine) notify(n *notice) (returned bool) {
	defer func() {
		if returned {
			return
		}
		if err := n.body.blame(recover()); err != nil {
			e.report(err)
		}
	}()
	if n.inert {
		e.notices.inert.Store(true)
		defer e.notices.inert.Store(false)
	}
	n.body.notify()
	return true
}

// endBypass counts the notice that bypassed the queue as delivered, and goes on
// with those that have been queued meanwhile.
func (e *engine) endBypass(self goroutine.ID) {
	q := &e.notices
	e.mu.Lock()
	q.countDelivery()
	more := q.first != nil
	if !more {
		q.deliverer = 0
	}
	e.wake()
	e.mu.Unlock()
	if more {
		e.drain(self, 0)
	}
}

// resumeBypass is endBypass after an observer that did not return. n stands for
// the observers after it, and v is what was recovered.
func (e *engine) resumeBypass(n *notice, v any) {
	q, err := &e.notices, n.body.blame(v)
	e.mu.Lock()
	if n.next, q.first = q.first, n; n.next == nil {
		q.last = n
	}
	e.queueError(n.owner, err)
	if v == nil { // runtime.Goexit: someone else has to go on
		e.handOver()
		e.mu.Unlock()
		return
	}
	e.mu.Unlock()
	e.drain(n.owner, 0)
}

// handOver makes a new goroutine the deliverer. The caller holds mu.
func (e *engine) handOver() {
	e.notices.deliverer, e.notices.inDispatch = goroutine.Unknown, false
	go func() {
		self := goroutine.Current()
		e.mu.Lock()
		e.notices.deliverer = self
		e.wake() // those who wait for the deliverer need to know who it is
		e.mu.Unlock()
		e.drain(self, ^uint64(0))
	}()
}

// deliverInBackground is for callers that must not run observers themselves.
func (e *engine) deliverInBackground() {
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.notices.deliverer == 0 && e.notices.first != nil {
		e.handOver()
	}
}

// deliverQueued delivers what the caller queued under the head lock, which it
// has released, unless someone else is delivering.
func (e *engine) deliverQueued() {
	self := goroutine.Current()
	var t turn
	e.mu.Lock()
	if e.notices.deliverer == 0 && e.notices.first != nil {
		t = e.claim(self, false)
	}
	e.mu.Unlock()
	e.deliver(context.Background(), self, t)
}

// post runs queue, which queues notices, under mu, and has them delivered: by
// the caller unless it is a reducer, middleware or a journal.
func (e *engine) post(ctx context.Context, queue func(self goroutine.ID)) {
	self := goroutine.Current()
	e.mu.Lock()
	before := e.notices.queued
	if queue(self); e.notices.queued == before {
		e.mu.Unlock()
		return
	}
	if e.head.HeldBy(self) || e.writer == self {
		e.mu.Unlock()
		e.deliverInBackground()
		return
	}
	t := e.claim(self, false)
	e.mu.Unlock()
	e.deliver(ctx, self, t)
}
