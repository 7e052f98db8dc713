package jetstream_test

import (
	"errors"
	"fmt"
	"strings"
	"sync"
	"testing"
	"time"

	natsjs "github.com/nats-io/nats.go/jetstream"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/e2e/internal/cluster"
	"github.com/pawl/pawl/middleware/persist"
	"github.com/pawl/pawl/middleware/persist/jetstream"
	"github.com/pawl/pawl/middleware/persist/storage"
	"github.com/pawl/pawl/mvu"
)

func TestOpeningAndTrimming(t *testing.T) {
	t.Parallel()
	onCluster(t, map[string]func(*testing.T, *cluster.Cluster){
		"NodesStartAtOnce":           nodesStartAtOnce,
		"NodesMigrateAtOnce":         nodesMigrateAtOnce,
		"UnknownCommandStopsAStore":  unknownCommandStopsAStore,
		"ChangedReducerStopsAStore":  changedReducerStopsAStore,
		"ResetReachesEveryNode":      resetReachesEveryNode,
		"NewNodeReplaysOnlyTheTail":  newNodeReplaysOnlyTheTail,
		"TrimmingStrandsNobody":      trimmingStrandsNobody,
		"LaggingNodeReplaysTheBase":  laggingNodeReplaysTheBase,
		"CatalogOutgrowsACheckpoint": catalogOutgrowsACheckpoint,
	})
}

func nodesStartAtOnce(t *testing.T, c *cluster.Cluster) {
	var states list[account]
	var all sync.WaitGroup
	for i := range 6 {
		nc := c.Connect(t, i).Conn
		all.Go(func() {
			db, err := jetstream.Open(t.Context(), nc, nameOf(t), jetstream.Timeout(cluster.Patience))
			if !assert.NoError(t, err) {
				return
			}
			p := mvu.NewProvider(mvu.Use(persist.New(db)))
			defer p.Close()
			if s, err := mvu.NewStore(p, "x", account{Balance: i}, mvu.Try(applyMove)); assert.NoError(t, err) {
				states.add(s.State())
			}
		})
	}
	all.Wait()
	require.Len(t, states.get(), 6)
	for _, state := range states.get() {
		assert.Equal(t, states.get()[0], state, "one node's initial state is everyone's")
	}
}

func nodesMigrateAtOnce(t *testing.T, c *cluster.Cluster) {
	old := join(t, c, 0)
	s := old.account("x")
	pay(t, s, 1)
	paid := 1
	stopped := background(func() error {
		for ; ; paid++ {
			if err := mvu.Dispatch(s, move{By: 1}); err != nil {
				return err
			}
		}
	})
	nodes := []*node{join(t, c, 0), join(t, c, 1), join(t, c, 2)}
	var stores [3]*mvu.Store[account]
	var all sync.WaitGroup
	for i, n := range nodes {
		all.Go(func() {
			var err error
			stores[i], err = mvu.NewStore(n.Provider, "x", account{}, mvu.Try(applyMove), persist.SameCommands[account](1),
				persist.Migrate[account](1, func(a account) (account, error) { a.Balance += 1e6; return a, nil }))
			assert.NoError(t, err)
		})
	}
	all.Wait()
	require.False(t, t.Failed())
	err := <-stopped
	assert.ErrorIs(t, err, persist.ErrStopped)
	assert.ErrorIs(t, err, storage.ErrNewer)
	pay(t, stores[0], 1)
	for i := range nodes {
		reaches(t, stores[i], 1e6+paid+1)
	}
	require.NoError(t, old.Close())
	_, err = mvu.NewStore(join(t, c, 0).Provider, "x", account{}, mvu.Try(applyMove))
	assert.ErrorIs(t, err, storage.ErrNewer)
	nodes[0].verify()
}

type double struct{ mvu.Cmd[account] }

func applyDouble(a account, _ double) account { a.Balance *= 2; return a }

func unknownCommandStopsAStore(t *testing.T, c *cluster.Cluster) {
	old, upgraded := join(t, c, 0), join(t, c, 1)
	oldX, oldY := old.account("x"), old.account("y")
	x, y := upgraded.account("x", mvu.On(applyDouble)), upgraded.account("y")
	pay(t, x, 5)
	require.NoError(t, mvu.Dispatch(x, double{}))
	pay(t, x, 1)
	pay(t, y, 7)

	err := mvu.Dispatch(oldX, move{By: 100})
	assert.ErrorIs(t, err, persist.ErrStopped)
	assert.ErrorIs(t, err, mvu.ErrUnhandled)
	assert.ErrorContains(t, err, `store "x" has stopped`)
	assert.ErrorContains(t, err, `command "double" at seq 2`)
	assert.ErrorIs(t, old.journal.CatchUp(t.Context()), persist.ErrStopped)
	assert.Equal(t, 5, oldX.State().Balance, "nothing after it is applied")
	eventually(t, func() bool { return old.reported(persist.ErrStopped) })

	pay(t, oldY, 1)
	reaches(t, y, 8)
	require.NoError(t, old.Close())
	assert.Equal(t, 11, join(t, c, 2).account("x", mvu.On(applyDouble)).State().Balance)
}

func changedReducerStopsAStore(t *testing.T, c *cluster.Cluster) {
	strict, lax := join(t, c, 0), join(t, c, 1)
	x, y := strict.account("x", mvu.Try(func(a account, _ double) (account, error) { return a, errors.New("no") })), strict.account("y")
	require.NoError(t, mvu.DispatchAll(t.Context(), mvu.To(lax.account("y"), move{By: 1}), mvu.To(lax.account("x", mvu.On(applyDouble)), double{})))
	reaches(t, y, 1)
	assert.ErrorIs(t, mvu.Dispatch(x, move{By: 1}), persist.ErrStopped)
}

func resetReachesEveryNode(t *testing.T, c *cluster.Cluster) {
	s := join(t, c, 0).account("x")
	require.NoError(t, mvu.Dispatch(s, move{By: 1, Memo: "loading"}))
	reset := persist.AfterRestore(func(a account) account { a.Memo = ""; return a })
	assert.Equal(t, account{Balance: 1}, join(t, c, 1).account("x", reset).State())
	eventually(t, func() bool { return s.State() == account{Balance: 1} })

	assert.Zero(t, join(t, c, 2).account("x", persist.Expire[account](time.Nanosecond)).State())
	reaches(t, s, 0)
	pay(t, s, 3)
}

func newNodeReplaysOnlyTheTail(t *testing.T, c *cluster.Cluster) {
	first := join(t, c, 0)
	s := first.account("x")
	for range 40 {
		pay(t, s, 1)
	}
	require.NoError(t, s.Close()) // which takes a snapshot
	s = first.account("x")
	for range 3 {
		pay(t, s, 1)
	}
	replayed := 0
	later, err := mvu.NewStore(join(t, c, 1).Provider, "x", account{}, mvu.Try(func(a account, c move) (account, error) {
		replayed++ //pawlvet:ignore the test counts the reductions
		return applyMove(a, c)
	}))
	require.NoError(t, err)
	assert.Equal(t, 43, later.State().Balance)
	assert.Equal(t, 3, replayed)
}

// churn moves n from one account to another, in commands of 50 kB, and trims.
func churn(t *testing.T, c *cluster.Cluster, n int, opts ...persist.Option) {
	busy := join(t, c, 1, append(opts, persist.SnapshotEvery(10))...)
	from, to, memo := busy.account("from"), busy.account("to"), strings.Repeat("m", 50_000)
	for range n {
		require.NoError(t, mvu.DispatchAll(t.Context(), mvu.To(from, move{By: -1, Memo: memo}), mvu.To(to, move{By: 1})))
	}
	require.NoError(t, busy.Close()) // which removes at once what would stay for a while
	assert.Empty(t, busy.errors.get())
}

func trimmingStrandsNobody(t *testing.T, c *cluster.Cluster) {
	crashed := join(t, c, 2)
	pay(t, crashed.account("unopened"), 42) // no snapshot has this
	crashed.Conn.Close()
	lagging := join(t, c, 0)
	from, to := lagging.account("from"), lagging.account("to")
	pay(t, from, 1000)
	var commits list[int]
	lagging.Observe(func(commit []mvu.Event) { commits.add(len(commit)) })
	lagging.disconnect()
	orphan := strings.Replace(stream(t, c).CachedInfo().Config.Subjects[0], ">", "blob.orphan", 1)
	_, err := admin(t, c).Publish(t.Context(), orphan, []byte("the start of a snapshot, from a node that crashed"))
	require.NoError(t, err)

	for range 4 {
		churn(t, c, 50, persist.KeepHistory(0, 0))
	}
	info, err := stream(t, c).Info(t.Context(), natsjs.WithSubjectFilter(orphan))
	require.NoError(t, err)
	assert.Empty(t, info.State.Subjects)
	assert.Less(t, stream(t, c).CachedInfo().State.Bytes, uint64(4<<20), "of 10 MB that were written")

	lagging.Unblock()
	lagging.catchUp()
	assert.Equal(t, []int{800, 200}, []int{from.State().Balance, to.State().Balance})
	assert.Equal(t, []int{2}, commits.get(), "both stores jump in one commit")
	pay(t, to, -200)
	assert.Equal(t, 42, lagging.account("unopened").State().Balance)
	lagging.verify()
}

func laggingNodeReplaysTheBase(t *testing.T, c *cluster.Cluster) {
	lagging := join(t, c, 0)
	from, to := lagging.account("from"), lagging.account("to")
	pay(t, from, 1000)
	var commits list[int]
	lagging.Observe(func(commit []mvu.Event) { commits.add(len(commit)) })
	lagging.disconnect()
	churn(t, c, 120)
	assert.Less(t, stream(t, c).CachedInfo().State.Msgs, uint64(120), "the log has been cut")

	lagging.Unblock()
	lagging.catchUp()
	assert.Equal(t, 120, to.State().Balance)
	assert.Len(t, commits.get(), 120, "the history is kept, so it sees every commit")
}

func catalogOutgrowsACheckpoint(t *testing.T, c *cluster.Cluster) {
	early, n := join(t, c, 0), join(t, c, 1)
	for i := range 60 {
		pay(t, n.account(fmt.Sprint("cart", i)), i)
	}
	require.NoError(t, n.Close())
	require.NoError(t, early.journal.Delete(t.Context(), "cart7"))
	for _, n := range []*node{early, join(t, c, 2)} {
		assert.Equal(t, 59, n.account("cart59").State().Balance)
		assert.Zero(t, n.account("cart7").State())
	}
	early.verify()
}
