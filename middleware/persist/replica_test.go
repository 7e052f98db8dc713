package persist_test

import (
	"context"
	"errors"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/middleware/persist"
	"github.com/pawl/pawl/middleware/persist/memory"
	"github.com/pawl/pawl/middleware/persist/storage"
	"github.com/pawl/pawl/mvu"
)

// The tests in e2e/jetstream use real servers. These decide what each node hears, and when.

// hub is a back end in memory that several nodes share.
type hub struct {
	t  *testing.T
	db *memory.DB

	mu      sync.Mutex
	log     []storage.Record
	trimmed uint64 // the log lacks the records up to here
}

func newHub(t *testing.T) *hub { return &hub{t: t, db: memory.New()} }

// peer is a node of a hub. It hears nothing until it is told to, or asks.
type peer struct {
	*app
	*port
}

// port is one node's [storage.Shared].
type port struct {
	storage.Backend
	hub          *hub
	news         chan error
	asked        atomic.Int32
	beforeAppend func() error
}

func (h *hub) join(opts ...persist.Option) peer {
	p := peer{&app{t: h.t}, &port{Backend: h.db, hub: h, news: make(chan error)}}
	p.journal = persist.New(p.port, opts...)
	p.Provider = mvu.NewProvider(mvu.Use(p.journal), mvu.OnError(func(err error) {
		p.mu.Lock()
		defer p.mu.Unlock()
		p.reported = append(p.reported, err)
	}))
	h.t.Cleanup(func() {
		assert.NoError(h.t, p.Provider.Close())
		assert.Empty(h.t, p.takeReported())
	})
	return p
}

func (h *hub) trim() {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.trimmed = h.log[len(h.log)-1].Seq
}

func (p peer) catchUp() { require.NoError(p.t, p.journal.CatchUp(p.t.Context())) }

func (p *port) Close() error    { return nil }
func (p *port) MaxCommand() int { return 1 << 20 }

func (p *port) Append(ctx context.Context, after uint64, records []storage.Record) error {
	if p.beforeAppend != nil {
		if err := p.beforeAppend(); err != nil {
			return err
		}
	}
	p.hub.mu.Lock()
	defer p.hub.mu.Unlock()
	err := p.Backend.Append(ctx, after, records)
	if err == nil {
		p.hub.log = append(p.hub.log, records...)
	}
	return err
}

func (p *port) Next(_ context.Context, after uint64) ([]storage.Record, error) {
	p.hub.mu.Lock()
	defer p.hub.mu.Unlock()
	if after < p.hub.trimmed {
		return nil, storage.ErrTrimmed
	}
	return slices.DeleteFunc(slices.Clone(p.hub.log), func(r storage.Record) bool { return r.Seq <= after }), nil
}

func (p *port) Wait(ctx context.Context) error {
	select {
	case err := <-p.news:
		return err
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (p *port) Latest(ctx context.Context) (last uint64, err error) {
	p.asked.Add(1)
	err = p.View(ctx, func(v storage.View) error {
		head, err := v.Head()
		last = head.Last
		return err
	})
	return last, err
}

func (p *port) SaveAfter(ctx context.Context, seen []storage.Snapshot, s storage.Snapshot, drop storage.Drop) error {
	p.hub.mu.Lock()
	defer p.hub.mu.Unlock()
	return p.View(ctx, func(v storage.View) error {
		if all, _ := v.Snapshots(s.Store); !slices.EqualFunc(all, seen, func(a, b storage.Snapshot) bool { return a.SnapshotID == b.SnapshotID }) {
			return mvu.ErrConflict
		}
		return p.Save(ctx, s, drop)
	})
}

type Withdraw struct {
	mvu.Cmd[Counter]
	By int64
}

var errNoFunds = errors.New("no funds")

func withdraw(s Counter, c Withdraw) (Counter, error) {
	if s.N < c.By {
		return s, errNoFunds
	}
	return Counter{s.N - c.By}, nil
}

func TestAStaleNodeJudgesByTheLatestState(t *testing.T) {
	h := newHub(t)
	a, b := h.join(), h.join()
	here, there := a.counter("c", mvu.Try(withdraw)), b.counter("c", mvu.Try(withdraw))
	send(t, here, Add{By: 10})
	require.Zero(t, there.State())
	send(t, there, Withdraw{By: 7})
	assert.ErrorIs(t, mvu.Dispatch(here, Withdraw{By: 7}), errNoFunds)
	assert.Equal(t, Counter{3}, here.State())

	b.asked.Store(0)
	send(t, here, Add{By: 1})
	assert.ErrorIs(t, mvu.Dispatch(there, Withdraw{By: 7}), errNoFunds)
	assert.EqualValues(t, 1, b.asked.Load(), "having caught up, it does not ask again")
}

func TestGivingUpIsNoConflict(t *testing.T) {
	n := newHub(t).join()
	c := n.counter("c")
	n.beforeAppend = func() error { return mvu.ErrConflict }
	err := mvu.Dispatch(c, Add{By: 1})
	assert.ErrorIs(t, err, persist.ErrContended)
	assert.ErrorIs(t, err, mvu.ErrWriteFailed)
	assert.NotErrorIs(t, err, mvu.ErrConflict)
	assert.Zero(t, c.State())
}

func TestTheFollowerReportsAnOutageOnceAndGoesOn(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		h := newHub(t)
		a, b := h.join(), h.join()
		here, there := a.counter("c"), b.counter("c")
		send(t, here, Add{By: 1})
		for _, news := range []error{errDisk, errDisk, nil} {
			b.news <- news
		}
		synctest.Wait()
		assert.Equal(t, Counter{1}, there.State())
		reported := b.takeReported()
		require.Len(t, reported, 1)
		assert.ErrorIs(t, reported[0], errDisk)
	})
}

func TestAnObserverMayCatchUpAndDispatch(t *testing.T) {
	h := newHub(t)
	a, b := h.join(), h.join()
	here, there := a.counter("c"), b.counter("c")
	there.Observe(func(c mvu.Change[Counter]) {
		if c.Next.N == 1 {
			assert.NoError(t, errors.Join(mvu.Dispatch(here, Add{By: 10}), b.journal.CatchUp(t.Context()), mvu.Dispatch(there, Add{By: 100})))
		}
	})
	send(t, here, Add{By: 1})
	b.catchUp()
	require.NoError(t, b.Idle(t.Context()))
	assert.Equal(t, Counter{111}, there.State())
}

func TestCatchUpOnAJournalThatIsNotShared(t *testing.T) {
	a := start(t)
	a.counter("c")
	assert.NoError(t, a.journal.CatchUp(t.Context()))
}
