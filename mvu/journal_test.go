package mvu_test

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/internal/peer"
	"github.com/pawl/pawl/mvu"
)

// queue dispatches on a goroutine, and waits until that has come to rest.
func queue(s *mvu.Store[Counter], cmd mvu.Command[Counter]) <-chan error {
	result := start(func() error { return mvu.Dispatch(s, cmd) })
	synctest.Wait()
	return result
}

func TestCommandsShareAWriteAndShowOnlyWhenDurable(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		j, gate := gatedJournal()
		s := newCounter(t, newProvider(t, mvu.Use(j)), "counter")
		seen := record(s)

		first, second, third := queue(s, Add{By: 5}), queue(s, Take{By: 2}), queue(s, Take{By: 3})
		assert.Zero(t, s.State())
		gate <- nil
		require.NoError(t, <-first)
		assert.Equal(t, 5, s.State().N)
		gate <- nil
		require.NoError(t, <-second)
		require.NoError(t, <-third)

		assert.Equal(t, [][]uint64{{1}, {2, 3}}, j.batches.get())
		assert.Equal(t, []int{0, 5, 3, 0}, seen.get())
	})
}

func TestFailedWriteFailsEverythingInFlight(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		j, gate := gatedJournal()
		var outcomes []string
		p := newProvider(t, mvu.Use(j, around(func(c *mvu.Call, next mvu.Handler) error {
			c.OnDone(func(c *mvu.Call, err error) {
				outcomes = append(outcomes, fmt.Sprint(c.Name(), " ", c.Seq(), " ", err))
			})
			return next(c)
		})))
		s := newCounter(t, p, "counter")
		seen := record(s)

		inFlight := []<-chan error{
			queue(s, Add{By: 5}),
			queue(s, Take{By: 9}), // rejected, but on the strength of a state that never comes to be
			queue(s, Start{Effect: sends(Add{By: 100})}),
		}
		gate <- errBoom
		for _, result := range inFlight {
			assert.ErrorIs(t, <-result, errBoom)
		}

		later := queue(s, Add{By: 1})
		gate <- nil
		require.NoError(t, <-later)
		assert.Equal(t, []int{0, 1}, seen.get())
		assert.Equal(t, []string{"Add 0 boom", "Take 0 boom", "Start 0 boom", "Add 1 <nil>"}, outcomes)
	})
}

func TestOnlyWrittenCommandsHaveAnUnknownOutcome(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		j, gate := gatedJournal()
		s := newCounter(t, newProvider(t, mvu.Use(j)), "counter")
		written, behind := queue(s, Add{By: 1}), queue(s, Add{By: 1})
		gate <- fmt.Errorf("timed out: %w", mvu.ErrUnknownOutcome)
		assert.ErrorIs(t, <-written, mvu.ErrUnknownOutcome)
		err := <-behind
		assert.ErrorContains(t, err, "was not committed, because the write before it failed")
		assert.NotErrorIs(t, err, mvu.ErrUnknownOutcome)
	})
}

func TestFaultInAWriteLeavesTheStoreWorking(t *testing.T) {
	j := &journal{onWrite: func() error { panic("boom") }}
	s := newCounter(t, newProvider(t, mvu.Use(j)), "counter")
	assert.ErrorIs(t, mvu.Dispatch(s, Add{By: 1}), mvu.ErrUnknownOutcome)

	done := make(chan struct{})
	j.onWrite = func() error { runtime.Goexit(); return nil }
	go func() {
		defer close(done)
		_ = mvu.Dispatch(s, Add{By: 10})
	}()
	<-done

	j.onWrite = nil
	require.NoError(t, mvu.Dispatch(s, Add{By: 100}))
	assert.Equal(t, 100, s.State().N)
}

func TestTwoJournalsKeepOneOrder(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ja, gate := gatedJournal()
		ja.only = "a"
		jb := &journal{only: "b"}
		p := newProvider(t, mvu.Use(ja, jb))
		a, b, memory := newCounter(t, p, "a"), newCounter(t, p, "b"), newCounter(t, p, "memory")
		var order []string
		p.Observe(func(commit []mvu.Event) { order = append(order, commit[0].Store) })

		err := mvu.DispatchAll(t.Context(), mvu.To(a, Add{By: 1}), mvu.To(b, Add{By: 1}))
		assert.ErrorContains(t, err, "would be written to two journals")

		results := []<-chan error{queue(a, Add{By: 1}), queue(memory, Add{By: 1}), queue(b, Add{By: 1}), queue(a, Add{By: 1})}
		assert.Zero(t, memory.State())
		close(gate)
		for _, result := range results {
			require.NoError(t, <-result)
		}
		require.NoError(t, p.Idle(t.Context()))
		assert.Equal(t, []string{"a", "memory", "b", "a"}, order)
		assert.Equal(t, [][]uint64{{1}, {4}}, ja.batches.get())
		assert.Equal(t, [][]uint64{{3}}, jb.batches.get())
	})
}

func TestConflictCatchesUpAndReducesAgain(t *testing.T) {
	j := new(journal)
	var attempts []int
	p := newProvider(t, mvu.Use(j, around(func(c *mvu.Call, next mvu.Handler) error {
		attempts = append(attempts, c.Attempt())
		return next(c)
	})))
	s := newCounter(t, p, "account")
	require.NoError(t, mvu.Dispatch(s, Add{By: 10}))
	var changes list[string]
	s.Observe(func(c mvu.Change[Counter]) { changes.add(fmt.Sprint(c.Seq, " ", c.Origin, " ", c.Next.N)) })
	overtake := func(seq uint64, by int) {
		j.onWrite = func() error {
			j.onWrite = nil
			assert.NoError(t, peer.Commit(p, seq, mvu.To(s, Take{By: by}).At(seq, 0)))
			return mvu.ErrConflict
		}
	}

	overtake(2, 3)
	require.NoError(t, mvu.Dispatch(s, Take{By: 3}))
	overtake(4, 3)
	assert.ErrorIs(t, mvu.Dispatch(s, Take{By: 3}), errOverdrawn, "the other node took the money first")

	require.NoError(t, p.Idle(t.Context()))
	assert.Equal(t, []string{"2 replicated 7", "3 live 4", "4 replicated 1"}, changes.get())
	assert.Equal(t, []int{1, 1, 2, 1, 2}, attempts)
	assert.Equal(t, [][]uint64{{1}, {3}}, j.batches.get())
}

func TestReplicateIsInertAndAtomic(t *testing.T) {
	j := new(journal)
	p := newProvider(t, mvu.Use(j))
	s := newCounter(t, p, "counter")

	var seen []string
	s.Observe(func(c mvu.Change[Counter]) { seen = append(seen, fmt.Sprint(c.Seq, "<-", c.Cause)) })

	assert.ErrorIs(t, peer.Commit(p, 51, mvu.To(s, Add{By: 1}).At(50, 0), mvu.To(s, Take{By: 2})), errOverdrawn)
	require.NoError(t, peer.Commit(p, 10, mvu.To(s, Add{By: 1}).At(7, 3), mvu.To(s, Start{Effect: sends(Add{By: 100})}).At(9, 0)))
	require.NoError(t, p.Idle(t.Context()))
	require.NoError(t, mvu.Dispatch(s, Add{By: 1}))
	require.NoError(t, peer.Commit(p, 20))
	require.NoError(t, mvu.Dispatch(s, Add{By: 1}))

	assert.Equal(t, 3, s.State().N)
	assert.Equal(t, []string{"7<-3", "9<-0", "11<-0", "21<-0"}, seen)
	assert.Equal(t, [][]uint64{{11}, {21}}, j.batches.get())
}

func TestWriteThatFailsAfterReplicateFailsTheCommand(t *testing.T) {
	j := new(journal)
	p := newProvider(t, mvu.Use(j))
	s := newCounter(t, p, "counter")
	writes := 0
	j.onWrite = func() error {
		if writes++; writes == 1000 {
			return nil // or the test would never end
		}
		// The other node is newer, and has a command that this one lacks.
		if err := peer.Commit(p, 1, mvu.To(s, Stray{})); err != nil {
			return err
		}
		return mvu.ErrConflict
	}
	assert.ErrorIs(t, mvu.Dispatch(s, Add{By: 1}), mvu.ErrUnhandled)
	assert.Equal(t, 1, writes)
}

func TestReplicateReachesAStoreUntilItsCloseStore(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := newProvider(t, mvu.Use(new(journal)))
		a, b := newCounter(t, p, "a"), newCounter(t, p, "b")
		require.NoError(t, mvu.Dispatch(a, Start{Effect: slowToStop}))
		closed := start(a.Close)
		synctest.Wait() // the journal has yet to be told that a is closing

		assert.NoError(t, peer.Commit(p, 2, mvu.To(a, Add{By: 1}), mvu.To(b, Add{By: 1})))
		assert.Equal(t, 1, b.State().N)
		assert.NoError(t, <-closed)
	})
}

// sharedJournal doubts the first rejection of each dispatch.
type sharedJournal struct{ *journal }

func (sharedJournal) Confirm(_ []*mvu.Call, _ error, earlier any) (any, error) {
	if earlier != nil {
		return nil, nil
	}
	return []uint64{0}, nil
}

func TestRejectionIsJudgedAgainstTheLatestState(t *testing.T) {
	j := new(journal)
	p := newProvider(t, mvu.Use(sharedJournal{j}))
	s := newCounter(t, p, "account")
	fund := func(seq uint64, by int) {
		j.onWrite = func() error {
			j.onWrite = nil
			assert.NoError(t, peer.Commit(p, seq, mvu.To(s, Add{By: by}).At(seq, 0)))
			return mvu.ErrConflict
		}
	}

	assert.ErrorIs(t, mvu.Dispatch(s, Take{By: 3}), errOverdrawn)
	fund(1, 1)
	assert.ErrorIs(t, mvu.Dispatch(s, Take{By: 3}), errOverdrawn)
	fund(2, 4)
	require.NoError(t, mvu.Dispatch(s, Take{By: 3}))
	assert.Equal(t, 2, s.State().N)
	assert.Equal(t, [][]uint64{{0}, {3}}, j.batches.get(), "a rejection is not checked again once the journal has caught up")

	j.onWrite = func() error { return fmt.Errorf("timed out: %w", mvu.ErrUnknownOutcome) }
	err := mvu.Dispatch(s, Take{By: 3})
	assert.ErrorContains(t, err, "was not committed")
	assert.NotErrorIs(t, err, mvu.ErrUnknownOutcome)
}

func TestReplicateWaitsForTheWriteAndLeavesOutClosedStores(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		j, gate := gatedJournal()
		p := newProvider(t, mvu.Use(j))
		s, closed := newCounter(t, p, "counter"), newCounter(t, p, "closed")
		require.NoError(t, closed.Close())
		seen := record(s)

		written := queue(s, Add{By: 1})
		applied := start(func() error {
			return p.Replicate(t.Context(), func(replicate func(uint64, ...mvu.Step) error) error {
				assert.ErrorIs(t, mvu.Dispatch(s, Add{By: 1}), mvu.ErrReentrant)
				return replicate(3, mvu.To(s, Add{By: 10}).At(2, 0), mvu.To(closed, Add{By: 10}).At(3, 0))
			})
		})
		synctest.Wait()
		assert.Zero(t, s.State())
		gate <- nil
		require.NoError(t, <-written)
		require.NoError(t, <-applied)
		require.NoError(t, p.Idle(t.Context()))
		assert.Equal(t, []int{0, 1, 11}, seen.get())
		assert.Zero(t, closed.State())
	})
}

func TestMiddlewareHearsOfAWriteThatFailsAfterReplicate(t *testing.T) {
	var p *mvu.Provider
	var s *mvu.Store[Counter]
	var outcomes []error
	j := &journal{onWrite: func() error {
		return errors.Join(p.Replicate(t.Context(), func(apply func(uint64, ...mvu.Step) error) error { return apply(1, mvu.To(s, Add{By: 5})) }), errBoom)
	}}
	p = newProvider(t, mvu.Use(j, around(func(c *mvu.Call, next mvu.Handler) error {
		c.OnDone(func(_ *mvu.Call, err error) { outcomes = append(outcomes, err) })
		return next(c)
	})))
	s = newCounter(t, p, "s")
	require.ErrorIs(t, mvu.Dispatch(s, Add{By: 1}), errBoom)
	assert.ErrorIs(t, outcomes[len(outcomes)-1], errBoom)
}

func TestReplicateRefusesMisuse(t *testing.T) {
	p := newProvider(t)
	s := newCounter(t, p, "s")
	var late func(uint64, ...mvu.Step) error
	require.NoError(t, p.Replicate(t.Context(), func(apply func(uint64, ...mvu.Step) error) error { late = apply; return nil }))
	assert.ErrorContains(t, late(1, mvu.To(s, Add{By: 1})), "outside the function")
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	assert.ErrorIs(t, p.Replicate(ctx, func(func(uint64, ...mvu.Step) error) error { return nil }), context.Canceled)
	assert.Zero(t, s.State())
}
