package jetstream_test

import (
	"context"
	"fmt"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/e2e/internal/cluster"
	"github.com/pawl/pawl/middleware/persist"
	"github.com/pawl/pawl/mvu"
)

func TestReplication(t *testing.T) {
	onCluster(t, map[string]func(*testing.T, *cluster.Cluster){
		"OneOrderAndNoOverdraft":      oneOrderAndNoOverdraft,
		"EffectsRunWhereDispatched":   effectsRunWhereDispatched,
		"StaleNodeJudgesByTheLatest":  staleNodeJudgesByTheLatest,
		"BatchesTakeOneMessage":       batchesTakeOneMessage,
		"DistantNodeGetsItsTurn":      distantNodeGetsItsTurn,
		"RejectionsEndUnderLoad":      rejectionsEndUnderLoad,
		"StoresOpenUntornUnderLoad":   storesOpenUntornUnderLoad,
		"SkippedStoresDoNotInterfere": skippedStoresDoNotInterfere,
	})
}

func oneOrderAndNoOverdraft(t *testing.T, c *cluster.Cluster) {
	var nodes [3]*node
	var stores [3]*mvu.Store[account]
	var seen [3]list[string]
	for i := range nodes {
		nodes[i] = join(t, c, i, persist.SnapshotEvery(50))
		stores[i] = nodes[i].account("shared")
		stores[i].Observe(func(c mvu.Change[account]) { seen[i].add(fmt.Sprint(c.Seq, c.Next)) })
	}
	pay(t, stores[0], 500)
	var paid atomic.Int32
	var tellers sync.WaitGroup
	for teller := range 96 {
		tellers.Go(func() {
			for range 10 {
				if err := mvu.Dispatch(stores[teller%3], move{By: -1, Memo: fmt.Sprint(teller)}); err == nil {
					paid.Add(1)
				} else {
					assert.ErrorIs(t, err, errOverdrawn)
				}
			}
		})
	}
	tellers.Wait()
	assert.EqualValues(t, 500, paid.Load())
	for i, n := range nodes {
		reaches(t, stores[i], 0) // unasked
		require.NoError(t, n.Idle(t.Context()))
		assert.Len(t, seen[i].get(), 501)
		assert.Equal(t, seen[0].get(), seen[i].get())
		assert.Empty(t, n.errors.get())
	}
	nodes[0].verify()
}

type remind struct{ mvu.Cmd[account] }

func effectsRunWhereDispatched(t *testing.T, c *cluster.Cluster) {
	var ran list[int]
	var seen [2]list[string]
	var nodes [2]*node
	var stores [2]*mvu.Store[account]
	for i := range nodes {
		nodes[i] = join(t, c, i)
		stores[i] = nodes[i].account("a", mvu.Update(func(a account, _ remind) (account, mvu.Effect[account], error) {
			return a, mvu.Run("remind", func(_ context.Context, send mvu.Send[account]) error {
				ran.add(i)
				return send(move{By: 1})
			}), nil
		}))
		stores[i].Observe(func(c mvu.Change[account]) { seen[i].add(fmt.Sprint(c.Seq, "<-", c.Cause, " ", c.Origin)) })
	}
	require.NoError(t, mvu.Dispatch(stores[1], remind{}))
	require.NoError(t, nodes[1].Idle(t.Context()))
	nodes[0].catchUp()
	assert.Equal(t, []int{1}, ran.get())
	assert.Equal(t, []string{"1<-0 replicated", "2<-1 replicated"}, seen[0].get())
	assert.Equal(t, []string{"1<-0 live", "2<-1 live"}, seen[1].get())
}

func staleNodeJudgesByTheLatest(t *testing.T, c *cluster.Cluster) {
	a, b := join(t, c, 0), join(t, c, 1)
	here, there := a.account("x"), b.account("x")
	whileAway := func(by int) {
		b.disconnect()
		pay(t, here, by)
		b.Unblock()
	}
	whileAway(10)
	assert.NoError(t, mvu.Dispatch(there, move{By: -4}), "it was funded on the other node")
	whileAway(-6)
	assert.ErrorIs(t, mvu.Dispatch(there, move{By: -4}), errOverdrawn, "it was emptied on the other node")
	whileAway(7)
	b.catchUp()
	assert.Equal(t, 7, there.State().Balance)
}

func batchesTakeOneMessage(t *testing.T, c *cluster.Cluster) {
	n := join(t, c, 0)
	s := n.account("x")
	sent := func(work func()) uint64 {
		before := stream(t, c).CachedInfo().State.LastSeq
		work()
		return stream(t, c).CachedInfo().State.LastSeq - before
	}
	assert.EqualValues(t, 20, sent(func() {
		for range 20 {
			pay(t, s, 1)
		}
	}))
	n.Delay(50 * time.Millisecond)
	assert.Less(t, sent(func() {
		var all sync.WaitGroup
		for range 64 {
			all.Go(func() { assert.NoError(t, mvu.Dispatch(s, move{By: 1})) })
		}
		all.Wait()
	}), uint64(16))
	n.Delay(0)
}

// load keeps calling dispatch from several goroutines, until the result is called.
func load(t *testing.T, goroutines int, dispatch func() error) (stop func()) {
	var stopped atomic.Bool
	var all sync.WaitGroup
	for range goroutines {
		all.Go(func() {
			for !stopped.Load() && assert.NoError(t, dispatch()) {
				continue
			}
		})
	}
	stop = func() { stopped.Store(true); all.Wait() }
	t.Cleanup(stop)
	return stop
}

func distantNodeGetsItsTurn(t *testing.T, c *cluster.Cluster) {
	near, far := join(t, c, 0), join(t, c, 1)
	hot, cold := near.account("x"), far.account("x")
	far.Delay(10 * time.Millisecond) // in a bare race it would never win
	var paid atomic.Int64
	stop := load(t, 4, func() error { paid.Add(1); return mvu.Dispatch(hot, move{By: 1}) })
	var all sync.WaitGroup
	for range 32 {
		all.Go(func() {
			for range 3 {
				assert.NoError(t, mvu.Dispatch(cold, move{By: 1}))
			}
		})
	}
	all.Wait()
	stop()
	far.Delay(0)
	reaches(t, hot, int(paid.Load())+96)
}

func rejectionsEndUnderLoad(t *testing.T, c *cluster.Cluster) {
	a, b := join(t, c, 0), join(t, c, 1)
	hot, cold := a.account("x"), b.account("x")
	b.Delay(5 * time.Millisecond)
	load(t, 2, func() error { return mvu.Dispatch(hot, move{By: 1}) })
	for range 5 {
		assert.ErrorIs(t, mvu.Dispatch(cold, move{By: -1 << 30}), errOverdrawn)
	}
}

func storesOpenUntornUnderLoad(t *testing.T, c *cluster.Cluster) {
	a, b := join(t, c, 0, persist.SnapshotEvery(200)), join(t, c, 1)
	from, to := a.account("from"), a.account("to")
	pay(t, from, 1e9)
	stop := load(t, 2, func() error {
		return mvu.DispatchAll(context.Background(), mvu.To(from, move{By: -1}), mvu.To(to, move{By: 1}))
	})
	first := b.account("from")
	for range 30 {
		second := b.account("to")
		for range 50 {
			view := b.Snapshot()
			one, _ := first.In(view)
			other, _ := second.In(view)
			require.Equal(t, int(1e9), one.Balance+other.Balance)
		}
		require.NoError(t, second.Close())
	}
	stop()
	b.catchUp()
	assert.Equal(t, to.State(), b.account("to").State())
	assert.Equal(t, from.State(), first.State())
	assert.Empty(t, b.errors.get())
	b.verify()
}

// A store that is not journaled uses up Seqs on its own node alone.
func skippedStoresDoNotInterfere(t *testing.T, c *cluster.Cluster) {
	a, b := join(t, c, 0), join(t, c, 1)
	here, there, local := a.account("x"), b.account("x"), b.account("local", persist.Skip[account]())
	for range 50 {
		pay(t, local, 1)
	}
	pay(t, here, 1)
	b.catchUp()
	assert.Equal(t, 1, there.State().Balance)
	require.NoError(t, b.Close()) // which takes a snapshot
	pay(t, here, 1)
	assert.Equal(t, 2, join(t, c, 2).account("x").State().Balance)

	_, err := mvu.NewStore(a.Provider, "draft", account{}, persist.SnapshotOnly[account]())
	assert.ErrorContains(t, err, "cannot be snapshot-only")
}
