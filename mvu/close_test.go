package mvu_test

import (
	"context"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/internal/peer"
	"github.com/pawl/pawl/mvu"
)

func TestCloseRacesDispatchers(t *testing.T) {
	eachRoute(t, func(t *testing.T, route mvu.Option) {
		p := newProvider(t, route)
		s := newCounter(t, p, "counter")
		seen := record(s)
		var committed atomic.Int64
		warm := make(chan struct{})
		var wg sync.WaitGroup
		for range 64 {
			wg.Go(func() {
				for {
					if err := mvu.Dispatch(s, Add{By: 1}); err != nil {
						assert.ErrorIs(t, err, mvu.ErrClosed)
						return
					}
					if committed.Add(1) == 2000 {
						close(warm)
					}
				}
			})
		}
		<-warm
		wg.Go(func() { assert.NoError(t, s.Close()) })
		wg.Go(func() { assert.NoError(t, p.Close()) })
		require.NoError(t, p.Close())
		atClose := len(seen.get()) - 1
		wg.Wait()

		assert.EqualValues(t, committed.Load(), s.State().N)
		assert.EqualValues(t, committed.Load(), atClose)
		_, err := mvu.NewStore(p, "late", 0)
		assert.ErrorIs(t, err, mvu.ErrClosed)
	})
}

func TestCloseFinishesAWriteInFlight(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		j, gate := gatedJournal()
		p := newProvider(t, mvu.Use(j))
		s := newCounter(t, p, "counter")
		first, second := queue(s, Add{By: 1}), queue(s, Start{Effect: does("late", func() error { return errBoom })})
		closed := start(p.Close)
		synctest.Wait()
		assert.Empty(t, closed)
		close(gate)
		assert.NoError(t, <-first)
		assert.NoError(t, <-second)
		assert.NoError(t, <-closed)
		assert.Equal(t, 1, s.State().N)
	})
}

func TestCloseStopsASequenceAndNamesAStuckEffect(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := newProvider(t, mvu.CloseTimeout(time.Minute))
		s := newCounter(t, p, "counter")
		release := make(chan struct{})
		never := does("never", func() error { t.Error("a step started after Close"); return nil })
		require.NoError(t, mvu.Dispatch(s, Start{Effect: mvu.Batch(
			mvu.Sequence(does("stuck", func() error { <-release; return nil }), never),
			mvu.Sequence(mvu.After(time.Hour, Add{By: 1}), never),
		)}))

		began := time.Now()
		err := p.Close()
		assert.EqualError(t, err, `mvu: effects still ran 1m0s after Close cancelled them: "stuck" of store "counter": `+
			`make each return when its context ends`)
		assert.ErrorIs(t, err, context.DeadlineExceeded)
		assert.Equal(t, time.Minute, time.Since(began))
		close(release)
		synctest.Wait()
	})
}

func TestCloseGivesUpOnAStuckObserver(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := newProvider(t)
		s := newCounter(t, p, "counter")
		release := make(chan struct{})
		s.Observe(func(mvu.Change[Counter]) { <-release })
		result := queue(s, Add{By: 1})
		assert.ErrorContains(t, p.Close(), "observers still ran 5s after Close")
		close(release)
		assert.NoError(t, <-result)
	})
}

func TestObserversAndEffectsMayClose(t *testing.T) {
	for _, who := range []string{"observer", "effects"} {
		t.Run(who, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				p := newProvider(t)
				s := newCounter(t, p, "counter")
				flood := mvu.Run("flood", func(_ context.Context, send mvu.Send[Counter]) error {
					for {
						if err := send(Add{}); err != nil {
							return err
						}
					}
				})
				began, closer := time.Now(), effect(nil)
				if who == "observer" {
					s.Observe(func(mvu.Change[Counter]) { assert.NoError(t, p.Close()) })
				} else {
					closer = does("close", p.Close)
				}
				require.NoError(t, mvu.DispatchWait(t.Context(), s, Start{Effect: mvu.Batch(flood, closer, closer)}))
				assert.ErrorIs(t, mvu.Dispatch(s, Add{}), mvu.ErrClosed)
				assert.Zero(t, time.Since(began))
			})
		})
	}
}

func TestClosingAStoreLeavesTheOthers(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := newProvider(t)
		old, other := newCounter(t, p, "s"), newCounter(t, p, "other")
		for _, s := range []*mvu.Store[Counter]{old, other} {
			require.NoError(t, mvu.Dispatch(s, Start{Effect: mvu.After(time.Second, Add{By: 1})}))
		}
		require.NoError(t, old.Close())
		fresh := newCounter(t, p, "s")
		require.NoError(t, old.Close())
		require.NoError(t, p.Idle(t.Context()))

		assert.EqualError(t, mvu.Dispatch(old, Add{}), `mvu: store "s" is closed, and takes no more commands`)
		require.NoError(t, mvu.Dispatch(fresh, Add{By: 5}))
		assert.Equal(t, map[string]any{"s": Counter{5}, "other": Counter{1}}, p.Snapshot().States)
	})
}

// closingJournal is a journal that is also an io.Closer.
type closingJournal struct {
	journal
	onClose func()
}

func (j *closingJournal) Close() error { j.onClose(); return nil }

func TestCloseWaitsForAWriteThatIsCatchingUp(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var writing atomic.Bool
		j := &closingJournal{onClose: func() { assert.False(t, writing.Load(), "the journal was closed during its Write") }}
		p := newProvider(t, mvu.Use(j))
		s := newCounter(t, p, "counter")
		j.onWrite = func() error {
			writing.Store(true)
			defer writing.Store(false)
			assert.NoError(t, peer.Commit(p, 1, mvu.To(s, Add{By: 1})))
			time.Sleep(time.Second) // looks for more
			return mvu.ErrConflict
		}
		result := queue(s, Add{By: 1})
		assert.NoError(t, p.Close())
		assert.ErrorIs(t, <-result, mvu.ErrClosed)
	})
}

func TestObserverMayCloseWhileAnEffectWaitsForIt(t *testing.T) {
	t.Run("the effect closes a store", func(t *testing.T) {
		synctest.Test(t, func(t *testing.T) {
			p := mvu.NewProvider(mvu.OnError(func(error) {}))
			closed := make(chan error, 1)
			lobby := newCounter(t, p, "lobby")
			room := newCounter(t, p, "room", mvu.Lifecycle[Counter]{Close: func(Counter) { closed <- p.Close() }})
			began := time.Now()
			require.NoError(t, mvu.Dispatch(lobby, Start{Effect: mvu.Run("close the last room",
				func(context.Context, mvu.Send[Counter]) error { return room.Close() })}))
			assert.NoError(t, <-closed)
			assert.Zero(t, time.Since(began))
		})
	})
	t.Run("the effect's command has a follow-up", func(t *testing.T) {
		synctest.Test(t, func(t *testing.T) {
			var audit *mvu.Store[Counter]
			p := newProvider(t, mvu.Use(around(func(c *mvu.Call, next mvu.Handler) error {
				if c.Name() == "Take" {
					c.OnDone(func(c *mvu.Call, _ error) { c.FollowUp(mvu.To(audit, Add{By: 1})) })
				}
				return next(c)
			})))
			audit = newCounter(t, p, "audit")
			record(audit)
			s := newCounter(t, p, "counter")
			require.NoError(t, mvu.Dispatch(s, Start{Effect: mvu.After[Counter](time.Second, Take{})}))
			s.Subscribe(func(Counter) {
				time.Sleep(2 * time.Second)
				assert.NoError(t, s.Close())
			})
		})
	})
}
