package jetstream

import (
	"context"
	"math/rand/v2"
	"sync"
	"time"
)

const (
	// tolerance is how many races in a row a node loses before it asks for a turn.
	tolerance = 2
	// A turn lasts for turnWrites batches or turnLength, but at least for two
	// batches: the first command to be reduced again is written alone.
	turnWrites = 8
	turnLength = 50 * time.Millisecond
	// linger is how long a node keeps its turn with nothing to write.
	linger = 3 * time.Millisecond
	// A claim lapses after its lease, so a node that dies holds up nobody for long.
	minLease = 250 * time.Millisecond
	maxLease = 2 * time.Second
)

// turns makes contention fair. Left to race, the node nearest to the stream's
// leader would win every time. So a node that keeps losing takes a ticket, and the
// others let it go first. It is only advice: order and safety rest on the stream's
// check of the expected sequence, and claims may be lost, late or ignored.
type turns struct {
	self uint64
	send func(claim []byte)

	mu      sync.Mutex
	claims  map[uint64]claim // of the other nodes
	top     uint64           // the highest ticket yet
	changed chan struct{}

	ticket       uint64 // zero if this node has no claim
	lease        time.Duration
	sent         time.Time
	started      time.Time // when the latest write was let through
	began        time.Time // when the first write of this turn ended
	losses, wins int
	writing      bool
	idle         *time.Timer
}

type claim struct {
	ticket uint64
	until  time.Time
}

func newTurns(send func([]byte)) *turns {
	return &turns{self: rand.Uint64(), send: send, claims: map[uint64]claim{}, changed: make(chan struct{}, 1), lease: minLease}
}

// hear takes another node's claim. A ticket of zero withdraws it.
func (t *turns) hear(data []byte) {
	d := decoder{rest: data}
	node, ticket, lease := d.number(), d.number(), time.Duration(min(d.number(), uint64(maxLease)))
	if d.failed || node == t.self {
		return
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.top = max(t.top, ticket); ticket == 0 {
		delete(t.claims, node)
	} else {
		t.claims[node] = claim{ticket, time.Now().Add(lease)}
	}
	select {
	case t.changed <- struct{}{}:
	default:
	}
}

// await returns when no other node is ahead of this one, or after limit. The caller
// then writes, and calls ended.
func (t *turns) await(ctx context.Context, limit time.Duration) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.writing = true
	start := time.Now()
	if lost := start.Sub(t.started); t.losses > 0 && lost < maxLease {
		t.lease = min(minLease+2*lost, maxLease) // long enough to catch up and write again
	}
	for t.behind() && ctx.Err() == nil && time.Since(start) < limit {
		t.claim()
		t.mu.Unlock()
		select {
		case <-t.changed:
		case <-ctx.Done():
		case <-time.After(minLease / 4):
		}
		t.mu.Lock()
	}
	if t.ticket != 0 {
		t.claim()
	}
	t.started = time.Now()
}

func (t *turns) behind() bool {
	for node, c := range t.claims {
		if time.Now().After(c.until) {
			delete(t.claims, node)
		} else if t.ticket == 0 || c.ticket < t.ticket || c.ticket == t.ticket && node < t.self {
			return true
		}
	}
	return false
}

// claim takes a ticket, or renews the lease on it.
func (t *turns) claim() {
	if t.ticket == 0 {
		t.top++
		t.ticket, t.wins = t.top, 0
	} else if t.losses == 0 && time.Since(t.sent) < minLease/4 {
		return
	}
	t.sent = time.Now()
	t.send(appendNumbers(nil, t.self, t.ticket, uint64(t.lease)))
}

// ended takes the outcome of a write.
func (t *turns) ended(lost bool) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.writing = false
	if lost {
		if t.losses++; t.losses >= tolerance || t.ticket != 0 {
			t.claim()
			t.releaseAfter(t.lease)
		}
		return
	}
	if t.losses = 0; t.ticket == 0 {
		return
	}
	if t.wins++; t.wins == 1 {
		t.began = time.Now()
	}
	if t.wins >= turnWrites || t.wins > 1 && time.Since(t.began) >= turnLength {
		t.release()
	} else {
		t.releaseAfter(linger)
	}
}

// rest says that the commands that lost may not be coming back.
func (t *turns) rest() {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.ticket != 0 {
		t.releaseAfter(linger)
	}
}

func (t *turns) releaseAfter(d time.Duration) {
	if t.idle != nil {
		t.idle.Reset(d)
		return
	}
	t.idle = time.AfterFunc(d, func() {
		t.mu.Lock()
		defer t.mu.Unlock()
		if !t.writing {
			t.release()
		}
	})
}

func (t *turns) leave() {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.release()
}

func (t *turns) release() {
	if t.idle != nil {
		t.idle.Stop()
	}
	if t.ticket != 0 {
		t.ticket, t.losses = 0, 0
		t.send(appendNumbers(nil, t.self, 0, 0))
	}
}
