package jetstream_test

import (
	"context"
	"fmt"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/e2e/internal/cluster"
	"github.com/pawl/pawl/middleware/persist"
	"github.com/pawl/pawl/middleware/persist/jetstream"
	"github.com/pawl/pawl/middleware/persist/storage"
	"github.com/pawl/pawl/mvu"
)

func TestScenarios(t *testing.T) {
	t.Parallel()
	onCluster(t, map[string]func(*testing.T, *cluster.Cluster){
		"NoFalseConflict":         noFalseConflict,
		"LostAcknowledgement":     lostAcknowledgement,
		"UnknownOutcome":          unknownOutcome,
		"CutInADispatchAll":       cutInADispatchAll,
		"PastTheMaximumPayload":   pastTheMaximumPayload,
		"StreamIsCreatedAgain":    streamIsCreatedAgain,
		"LastMessageIsRemoved":    lastMessageIsRemoved,
		"InnerMessageIsRemoved":   innerMessageIsRemoved,
		"FullStreamRefusesWrites": fullStreamRefusesWrites,
	})
}

func noFalseConflict(t *testing.T, c *cluster.Cluster) {
	nodes := []*node{join(t, c, 0), join(t, c, 1)}
	stores := []*mvu.Store[account]{}
	var reduced [2]int
	for i, n := range nodes {
		s, err := mvu.NewStore(n.Provider, "x", account{}, mvu.On(func(a account, c move) account {
			reduced[i]++ //pawlvet:ignore the test counts the reductions
			a.Balance += c.By
			return a
		}))
		require.NoError(t, err)
		stores = append(stores, s)
	}
	for i := range 20 {
		nodes[i%2].catchUp()
		// These take places in the stream between those of the log.
		require.NoError(t, nodes[(i+1)%2].account(fmt.Sprint("other", i)).Close())
		pay(t, stores[i%2], 1)
	}
	nodes[0].catchUp()
	assert.Equal(t, [2]int{20, 20}, reduced, "each node reduces each command once")
}

func lostAcknowledgement(t *testing.T, c *cluster.Cluster) {
	a, b := join(t, c, 0), join(t, c, 1)
	here, there := a.account("x"), b.account("x")
	const window = 100 * time.Millisecond
	config := stream(t, c).CachedInfo().Config
	config.Duplicates = window
	_, err := admin(t, c).UpdateStream(t.Context(), config)
	require.NoError(t, err)
	var origins list[mvu.Origin]
	here.Observe(func(c mvu.Change[account]) { origins.add(c.Origin) })

	a.BlockAfter("marked")
	result := background(func() error { return mvu.Dispatch(here, move{By: 1, Memo: "marked"}) })
	reaches(t, there, 1)
	pay(t, there, 10)
	time.Sleep(5 * window)
	assert.Empty(t, result)
	a.Unblock()
	require.NoError(t, <-result)

	a.catchUp()
	assert.Equal(t, 11, here.State().Balance)
	assert.Len(t, a.records(), 2)
	assert.Equal(t, []mvu.Origin{mvu.Live, mvu.Replicated}, origins.get())
}

func unknownOutcome(t *testing.T, c *cluster.Cluster) {
	there := join(t, c, 1).account("x")
	a := joinWithin(t, c, 0, 3*time.Second)
	here := a.account("x")
	a.BlockAfter("marked")
	err := mvu.Dispatch(here, move{By: 1, Memo: "marked"})
	assert.ErrorIs(t, err, mvu.ErrUnknownOutcome)
	assert.ErrorIs(t, err, jetstream.ErrUnavailable)
	assert.Zero(t, here.State())
	reaches(t, there, 1)

	err = mvu.Dispatch(here, move{By: 10})
	assert.ErrorIs(t, err, jetstream.ErrUnavailable)
	assert.NotErrorIs(t, err, mvu.ErrUnknownOutcome, "it was never sent")

	a.Unblock()
	reaches(t, here, 1)
	assert.Len(t, a.records(), 1)
}

func cutInADispatchAll(t *testing.T, c *cluster.Cluster) {
	n := join(t, c, 0)
	from, to := n.account("from"), n.account("to")
	pay(t, from, 10)
	replay := func() [2]int {
		n := join(t, c, 1)
		defer n.Close()
		return [2]int{n.account("from").State().Balance, n.account("to").State().Balance}
	}
	// Together the last two steps are too large for one message.
	for i, memo := range []string{"", strings.Repeat("m", 700<<10)} {
		n.BlockAt("halfway")
		result := background(func() error {
			return mvu.DispatchAll(context.Background(),
				mvu.To(from, move{By: -1, Memo: memo}), mvu.To(to, move{Memo: "halfway halfway"}), mvu.To(to, move{By: 1, Memo: memo}))
		})
		eventually(t, func() bool { return !n.Conn.IsConnected() })
		assert.Equal(t, [2]int{10 - i, i}, replay(), "none of it")
		n.Unblock()
		require.NoError(t, <-result)
		assert.Equal(t, [2]int{9 - i, i + 1}, replay(), "all of it")
	}
}

func pastTheMaximumPayload(t *testing.T, c *cluster.Cluster) {
	open := func(n *node) *mvu.Store[account] {
		s, err := mvu.NewStore(n.Provider, "x", account{}, mvu.On(func(a account, c move) account { a.Memo += c.Memo; return a }))
		require.NoError(t, err)
		return s
	}
	n := join(t, c, 0, persist.KeepHistory(0, 0))
	s, limit := open(n), int(n.Conn.MaxPayload())
	assert.ErrorIs(t, mvu.Dispatch(s, move{Memo: strings.Repeat("x", limit)}), persist.ErrTooLarge)
	assert.Zero(t, s.State())
	assert.Empty(t, n.records())

	var all sync.WaitGroup
	for range 5 { // each fits by itself, whichever share a batch
		all.Go(func() { assert.NoError(t, mvu.Dispatch(s, move{Memo: strings.Repeat("x", limit-2048)})) })
	}
	all.Wait()
	require.NoError(t, n.Close())
	later := join(t, c, 1)
	assert.Empty(t, later.records(), "only the snapshot is left")
	assert.Len(t, open(later).State().Memo, 5*(limit-2048))
}

func refusesToGoOn(t *testing.T, n *node, s *mvu.Store[account], balance int) {
	t.Helper()
	for range 2 {
		err := mvu.Dispatch(s, move{By: 100})
		assert.ErrorIs(t, err, jetstream.ErrRewound)
		assert.NotErrorIs(t, err, mvu.ErrUnknownOutcome)
	}
	assert.Equal(t, balance, s.State().Balance)
	eventually(t, func() bool { return n.reported(jetstream.ErrRewound) })
}

func streamIsCreatedAgain(t *testing.T, c *cluster.Cluster) {
	old := join(t, c, 0)
	s := old.account("x")
	pay(t, s, 1)
	require.NoError(t, admin(t, c).DeleteStream(t.Context(), streamOf(t)))
	fresh := join(t, c, 1)
	pay(t, fresh.account("x"), 2) // at the very place that the old node expects
	refusesToGoOn(t, old, s, 1)
	assert.Len(t, fresh.records(), 1)
}

func lastMessageIsRemoved(t *testing.T, c *cluster.Cluster) {
	n := join(t, c, 0)
	s := n.account("x")
	pay(t, s, 1)
	pay(t, s, 1)
	js := stream(t, c)
	require.NoError(t, js.DeleteMsg(t.Context(), js.CachedInfo().State.LastSeq))
	refusesToGoOn(t, n, s, 2)
}

func innerMessageIsRemoved(t *testing.T, c *cluster.Cluster) {
	s := join(t, c, 0).account("x")
	for range 3 {
		pay(t, s, 1)
	}
	js := stream(t, c)
	require.NoError(t, js.DeleteMsg(t.Context(), js.CachedInfo().State.LastSeq-1))
	n := join(t, c, 1)
	c.AwaitCurrent(t, streamOf(t)) // so that whichever replica answers has the removal
	_, err := mvu.NewStore(n.Provider, "x", account{}, mvu.Try(applyMove))
	assert.ErrorIs(t, err, storage.ErrDamaged)
}

func fullStreamRefusesWrites(t *testing.T, c *cluster.Cluster) {
	s := join(t, c, 0).account("x")
	limit := func(bytes int64) {
		config := stream(t, c).CachedInfo().Config
		config.MaxBytes = bytes
		_, err := admin(t, c).UpdateStream(t.Context(), config)
		require.NoError(t, err)
	}
	limit(4096)
	err := mvu.Dispatch(s, move{By: 1, Memo: strings.Repeat("x", 8192)})
	assert.ErrorContains(t, err, "maximum bytes exceeded")
	assert.NotErrorIs(t, err, mvu.ErrUnknownOutcome)
	limit(-1)
	pay(t, s, 2)
	assert.Equal(t, 2, s.State().Balance)
}

func TestNoQuorum(t *testing.T) {
	t.Parallel()
	c := cluster.Start(t, 3)
	join(t, c, 0).Close() // which creates the stream
	leader := c.Leader(t, streamOf(t))
	const timeout = 3 * time.Second
	n := joinWithin(t, c, leader, timeout)
	s := n.account("x")
	pay(t, s, 1)
	c.Stop((leader + 1) % 3)
	c.Stop((leader + 2) % 3)

	start := time.Now()
	written := background(func() error { return mvu.Dispatch(s, move{By: 10}) })
	caughtUp := background(func() error { return n.journal.CatchUp(context.Background()) })
	assert.ErrorIs(t, <-written, jetstream.ErrUnavailable)
	assert.ErrorIs(t, <-caughtUp, jetstream.ErrUnavailable, "a leader without a quorum cannot vouch for a read")
	assert.Less(t, time.Since(start), 5*timeout)
	assert.Equal(t, 1, s.State().Balance)

	c.Restart(t, (leader+1)%3)
	c.Restart(t, (leader+2)%3)
	eventually(t, func() bool { return mvu.Dispatch(s, move{By: 100}) == nil })
	other := join(t, c, leader+1)
	assert.Equal(t, s.State(), other.account("x").State())
	assert.Contains(t, []int{1, 11}, s.State().Balance%100, "the unknown write counts at most once")
}
