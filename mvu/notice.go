package mvu

import (
	"fmt"
	"sync/atomic"

	"github.com/pawl/pawl/internal/goroutine"
)

// notice is a delivery to observers that has yet to happen.
type notice struct {
	next  *notice
	owner goroutine.ID // who caused it
	inert bool         // it is time travel, so its observers may not dispatch
	body  noticeBody
}

type noticeBody interface {
	// notify calls the observers that it has not called yet, so that it can go
	// on after one that did not return.
	notify()
	// blame describes the observer that did not return.
	blame(value any) error
	// release is called under mu when the notice is done with.
	release()
}

// noticeQueue holds notices in commit order. At most one goroutine at a time,
// the deliverer, takes them off. Usually that is the dispatcher itself, so no
// goroutine is started. It is guarded by mu.
type noticeQueue struct {
	first, last       *notice
	queued, delivered uint64
	full              atomic.Bool // so that dispatchers can look without mu
	inert             atomic.Bool // an inert notice is being delivered
	deliverer         goroutine.ID
	inDispatch        bool // the deliverer is a dispatch that has not returned
}

func (q *noticeQueue) backlog() uint64 { return q.queued - q.delivered }

// restricted reports whether a dispatcher has to call awaitRoom. It needs no lock.
func (q *noticeQueue) restricted() bool { return q.full.Load() || q.inert.Load() }

func (q *noticeQueue) push(n *notice) {
	if q.last == nil {
		q.first = n
	} else {
		q.last.next = n
	}
	q.last = n
	q.queued++
	if q.backlog() == backlogLimit {
		q.full.Store(true)
	}
}

func (q *noticeQueue) pop() {
	n := q.first
	if q.first, n.next = n.next, nil; q.first == nil {
		q.last = nil
	}
	q.countDelivery()
	n.body.release()
}

func (q *noticeQueue) countDelivery() {
	q.delivered++
	if q.backlog() == backlogLimit/2 {
		q.full.Store(false)
	}
}

// bypass makes a dispatcher the deliverer of a notice that is counted but never
// queued. It reports false if there are others to go first.
func (q *noticeQueue) bypass(self goroutine.ID) bool {
	if q.deliverer != 0 || q.first != nil {
		return false
	}
	q.queued++
	q.deliverer, q.inDispatch = self, true
	return true
}

// callback is a notice that calls one function.
type callback struct {
	notice
	fn      func()
	blameFn func(value any) error
}

// queueCallback queues fn. The caller holds mu.
func (e *engine) queueCallback(owner goroutine.ID, fn func(), blame func(value any) error) {
	c := &callback{fn: fn, blameFn: blame}
	c.owner, c.body = owner, c
	e.notices.push(&c.notice)
}

func (c *callback) notify() {
	if fn := c.fn; fn != nil {
		c.fn = nil
		fn()
	}
}

func (c *callback) blame(value any) error { return c.blameFn(value) }
func (c *callback) release()              {}

// report queues err for the OnError handler, without waiting. The caller may
// hold the head lock.
func (e *engine) report(err error) {
	e.mu.Lock()
	e.queueError(goroutine.Current(), err)
	e.mu.Unlock()
	e.deliverInBackground()
}

func (e *engine) queueError(owner goroutine.ID, err error) {
	e.queueCallback(owner, func() { e.onError(err) }, func(value any) error {
		logError(fmt.Errorf("%w\nwhile handling: %w", panicked(value, "the OnError handler", "", ""), err))
		return nil
	})
}
