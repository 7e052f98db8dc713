package jetstream_test

import (
	"context"
	"errors"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/e2e/internal/cluster"
	"github.com/pawl/pawl/mvu"
	"github.com/pawl/pawl/mvu/task"
)

type Feed struct {
	Runner string    // the node that holds the lease
	Until  time.Time // when another may take it
	Polls  int
}

type Claim struct {
	mvu.Cmd[Feed]
	Node       string
	Now, Until time.Time
}

type Polled struct {
	mvu.Cmd[Feed]
	Node string
}

func claim(f Feed, c Claim) Feed {
	if f.Runner == c.Node || c.Now.After(f.Until) {
		f.Runner, f.Until = c.Node, c.Until
	}
	return f
}

func polled(f Feed, c Polled) (Feed, error) {
	if c.Node != f.Runner {
		return f, errDeposed
	}
	f.Polls++
	return f, nil
}

func NewFeed(p *mvu.Provider, node string, lease time.Duration, poll mvu.Effect[Feed]) (*mvu.Store[Feed], error) {
	campaign := mvu.Every(lease/3, func(now time.Time) mvu.Command[Feed] {
		return Claim{Node: node, Now: now, Until: now.Add(lease)}
	})
	return mvu.NewStore(p, "feed", Feed{}, mvu.On(claim), mvu.Try(polled),
		mvu.Subscriptions(func(f Feed) map[string]mvu.Effect[Feed] {
			if f.Runner != node {
				return map[string]mvu.Effect[Feed]{"campaign": campaign}
			}
			return map[string]mvu.Effect[Feed]{"campaign": campaign, "poll": poll}
		}))
}

var errDeposed = errors.New("another node has the lease")

func TestRunners(t *testing.T) {
	t.Parallel()
	onCluster(t, map[string]func(*testing.T, *cluster.Cluster){
		"OneAtATime":             oneRunnerAtATime,
		"OpeningAbortsEveryTask": openingAbortsATask,
	})
}

func oneRunnerAtATime(t *testing.T, c *cluster.Cluster) {
	names := []string{"a", "b", "c"}
	var nodes []*node
	var feeds []*mvu.Store[Feed]
	var events list[string]
	for i, name := range names {
		n := join(t, c, i)
		feed, err := NewFeed(n.Provider, name, 1500*time.Millisecond, mvu.Run("poll", func(ctx context.Context, send mvu.Send[Feed]) error {
			events.add("+" + name)
			defer events.add("-" + name)
			for ctx.Err() == nil {
				_ = send(Polled{Node: name}) // which fails once it is deposed
				time.Sleep(10 * time.Millisecond)
			}
			return nil
		}))
		require.NoError(t, err)
		nodes, feeds = append(nodes, n), append(feeds, feed)
	}
	// onlyRunner returns whether exactly the holder of the lease has the work running.
	onlyRunner := func() bool {
		running := map[string]int{}
		for _, e := range events.get() {
			running[e[1:]] += map[byte]int{'+': 1, '-': -1}[e[0]]
		}
		return running[feeds[0].State().Runner] == 1 && running["a"]+running["b"]+running["c"] == 1
	}
	eventually(t, func() bool { return feeds[0].State().Polls > 5 && onlyRunner() })

	first := slices.Index(names, feeds[0].State().Runner)
	witness := feeds[(first+1)%3]
	witness.Observe(func(c mvu.Change[Feed]) {
		if p, ok := c.Command.(Polled); ok {
			assert.Equal(t, c.Prev.Runner, p.Node)
		}
	})
	nodes[first].disconnect()
	eventually(t, func() bool { return witness.State().Runner != names[first] })
	polls := witness.State().Polls
	eventually(t, func() bool { return witness.State().Polls > polls+5 })

	nodes[first].Unblock()
	eventually(t, func() bool { return slices.Contains(events.get(), "-"+names[first]) && onlyRunner() })
}

func openingAbortsATask(t *testing.T, c *cluster.Cluster) {
	type page struct{ Report task.Value[string] }
	type load struct{ mvu.Cmd[page] }
	report, result := task.New("report", func(p *page) *task.Value[string] { return &p.Report }), make(chan string, 1)
	defer close(result)
	open := func(n *node) *mvu.Store[page] {
		s, err := mvu.NewStore(n.Provider, "page", page{}, report, mvu.Update(func(p page, _ load) (page, mvu.Effect[page], error) {
			return report.Start(p, func(context.Context) (string, error) { return <-result, nil })
		}))
		require.NoError(t, err)
		return s
	}
	worker := open(join(t, c, 0))
	require.NoError(t, mvu.Dispatch(worker, load{}))
	newcomer := open(join(t, c, 1))
	eventually(t, func() bool { return worker.State().Report.Status == task.Aborted })

	result <- "done" // the work has gone on all the same
	eventually(t, func() bool { return newcomer.State().Report == task.Value[string]{Status: task.Success, Data: "done"} })
}
