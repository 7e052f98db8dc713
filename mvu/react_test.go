package mvu_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/internal/peer"
	"github.com/pawl/pawl/mvu"
)

func TestReactionJoinsTheCommit(t *testing.T) {
	eachRoute(t, func(t *testing.T, route mvu.Option) {
		p := newProvider(t, route)
		orders := newCounter(t, p, "orders")
		stock := newCounter(t, p, "stock", mvu.React(orders, func(_ Counter, c Add) mvu.Command[Counter] {
			if c.By == 0 {
				return nil
			}
			return Take{By: c.By}
		}))
		require.NoError(t, mvu.Dispatch(stock, Add{By: 5}))
		var commits []string
		p.Observe(func(commit []mvu.Event) {
			last := commit[len(commit)-1]
			commits = append(commits, fmt.Sprint(len(commit), " ", last.Store, " ", last.Seq, "<-", last.Cause))
		})

		require.NoError(t, mvu.Dispatch(orders, Add{By: 3}))
		assert.ErrorIs(t, mvu.Dispatch(orders, Add{By: 3}), errOverdrawn)
		require.NoError(t, mvu.Dispatch(orders, Add{}))
		require.NoError(t, mvu.Dispatch(orders, Take{By: 1}))
		require.NoError(t, peer.Commit(p, 0, mvu.To(orders, Add{By: 1})))
		assert.Equal(t, map[string]any{"orders": Counter{3}, "stock": Counter{2}}, p.Snapshot().States)

		require.NoError(t, stock.Close())
		require.NoError(t, mvu.Dispatch(orders, Add{By: 9}))
		assert.Equal(t, []string{"2 stock 3<-2", "1 orders 4<-0", "1 orders 5<-0", "1 orders 6<-0", "1 orders 7<-0"}, commits)
	})
}

func TestReactingAcrossProvidersIsRefused(t *testing.T) {
	foreign := newCounter(t, newProvider(t), "foreign")
	_, err := mvu.NewStore(newProvider(t), "s", Counter{}, mvu.React(foreign, func(Counter, Add) mvu.Command[Counter] { return nil }))
	assert.ErrorContains(t, err, "belongs to another provider: use mvu.Follow")
}
