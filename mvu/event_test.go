package mvu_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/mvu"
)

func TestProviderObserverGetsWholeCommits(t *testing.T) {
	eachRoute(t, func(t *testing.T, route mvu.Option) {
		p := newProvider(t, route)
		var commits [][]mvu.Event
		cancel := p.Observe(func(commit []mvu.Event) { commits = append(commits, commit) })
		a, b := newCounter(t, p, "a"), newCounter(t, p, "b")

		require.NoError(t, mvu.Dispatch(a, Add{By: 3}))
		require.NoError(t, mvu.DispatchAll(t.Context(), mvu.To(a, Take{By: 1}), mvu.To(b, Add{By: 1})))
		cancel()
		require.NoError(t, mvu.Dispatch(a, Add{By: 3}))

		assert.Equal(t, [][]mvu.Event{
			{{Store: a.Name(), Handle: a.Handle(), Seq: 1, Name: "Add", Command: Add{By: 3}, Prev: Counter{0}, Next: Counter{3}}},
			{
				{Store: a.Name(), Handle: a.Handle(), Seq: 2, Name: "Take", Command: Take{By: 1}, Prev: Counter{3}, Next: Counter{2}},
				{Store: b.Name(), Handle: b.Handle(), Seq: 3, Name: "Add", Command: Add{By: 1}, Prev: Counter{0}, Next: Counter{1}},
			},
		}, commits)
	})
}
