package jetstream_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/anishathalye/porcupine"
	"github.com/nats-io/nats.go"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/e2e/internal/cluster"
	"github.com/pawl/pawl/middleware/persist"
	"github.com/pawl/pawl/middleware/persist/jetstream"
	"github.com/pawl/pawl/mvu"
)

// The input of an operation is a move, or nil for a read. Its output is the account
// that was read, or whether the move was accepted.
var accountModel = porcupine.Model{
	Init: func() any { return account{} },
	Step: func(state, input, output any) (bool, any) {
		if input == nil {
			return output == state, state
		}
		next, err := applyMove(state.(account), input.(move))
		return output == (err == nil), next
	},
}

// history is what the clients of a bank asked, and were told.
type history struct {
	start   time.Time
	certain list[porcupine.Operation]
	unknown list[porcupine.Operation]
	done    [3]atomic.Int64 // by node
}

func (h *history) operate(t *testing.T, n *node, index int, s *mvu.Store[account], input any) {
	op := porcupine.Operation{Input: input, Call: int64(time.Since(h.start))}
	var err error
	if cmd, ok := input.(move); ok {
		err = mvu.Dispatch(s, cmd)
		op.Output = err == nil
	} else {
		err = n.journal.CatchUp(t.Context())
		op.Output = s.State()
	}
	op.Return = int64(time.Since(h.start))
	switch {
	case err == nil || errors.Is(err, errOverdrawn):
		h.certain.add(op)
		h.done[index].Add(1)
	case errors.Is(err, mvu.ErrUnknownOutcome):
		op.Output, op.Return = true, math.MaxInt64
		h.unknown.add(op)
	case !errors.Is(err, jetstream.ErrUnavailable):
		assert.ErrorContains(t, err, "unavailable")
	}
}

// progress waits until each of the nodes has done some more.
func (h *history) progress(t *testing.T, nodes ...int) {
	for _, i := range nodes {
		goal := h.done[i].Load() + 30
		eventually(t, func() bool { return h.done[i].Load() >= goal })
	}
}

func TestLinearizableWhileLeadersStopAndConnectionsAreCut(t *testing.T) {
	t.Parallel()
	c := cluster.Start(t, 3)
	join(t, c, 0).Close() // which creates the stream
	var nodes [3]*node
	var stores [3]*mvu.Store[account]
	var seen [3]list[string]
	for i := range nodes {
		nodes[i] = joinWithin(t, c, i, 4*time.Second, persist.SnapshotEvery(100))
		stores[i] = nodes[i].account("x")
		stores[i].Observe(func(c mvu.Change[account]) { seen[i].add(c.Next.Memo) })
	}

	h := &history{start: time.Now()}
	var stopped atomic.Bool
	var clients sync.WaitGroup
	stop := func() { stopped.Store(true); clients.Wait() }
	defer stop()
	for client := range 9 {
		clients.Go(func() {
			i, random := client%3, rand.New(rand.NewPCG(1, uint64(client)))
			for n := 0; !stopped.Load(); n++ {
				var input any
				if by := []int{0, 2, 3, -3, -4}[random.IntN(5)]; by != 0 {
					input = move{By: by, Memo: fmt.Sprint("op", client, "-", n)}
				}
				h.operate(t, nodes[i], i, stores[i], input)
				time.Sleep(time.Duration(random.IntN(8)) * time.Millisecond) // keeps the history short enough to check
			}
		})
	}

	for round := range 3 {
		h.progress(t, 0, 1, 2)
		leader := c.Leader(t, streamOf(t))
		c.Stop(leader)
		h.progress(t, 0, 1, 2)
		for i, n := range nodes {
			n.Cut()
			h.progress(t, i)
		}
		c.Restart(t, leader)

		// One node loses an acknowledgement, the first time for longer than its timeout.
		lost := len(h.unknown.get())
		nodes[round].BlockAfter(".log " + nats.InboxPrefix) // a publish to the log, and not of a snapshot
		eventually(t, func() bool { return !nodes[round].Conn.IsConnected() && (round > 0 || len(h.unknown.get()) > lost) })
		h.progress(t, (round+1)%3, (round+2)%3)
		nodes[round].Unblock()
		c.AwaitCurrent(t, streamOf(t))
	}
	h.progress(t, 0, 1, 2)
	stop()

	// This write shuts out any that is still on its way.
	eventually(t, func() bool { return mvu.Dispatch(stores[0], move{Memo: "end"}) == nil })
	for i, n := range nodes {
		eventually(t, func() bool { return stores[i].State().Memo == "end" })
		require.NoError(t, n.Idle(t.Context()))
	}
	order := seen[0].get()
	assert.Equal(t, order, seen[1].get())
	assert.Equal(t, order, seen[2].get())
	fresh := join(t, c, 0)
	assert.Equal(t, stores[0].State(), fresh.account("x").State())
	assert.Len(t, fresh.records(), len(order))
	fresh.verify()

	operations := h.certain.get()
	for _, op := range h.unknown.get() {
		if slices.Contains(order, op.Input.(move).Memo) {
			operations = append(operations, op)
		}
	}
	var accepted []string
	for _, op := range operations {
		if op.Output == true {
			accepted = append(accepted, op.Input.(move).Memo)
		}
	}
	committed := slices.DeleteFunc(order, func(memo string) bool { return memo == "end" })
	assert.Equal(t, slices.Sorted(slices.Values(accepted)), slices.Sorted(slices.Values(committed)), "nothing is lost, doubled or made up")
	assert.Equal(t, porcupine.Ok, porcupine.CheckOperationsTimeout(accountModel, operations, cluster.Patience))
	t.Logf("%d operations, %d commits, %d unknown outcomes", len(operations), len(committed), len(h.unknown.get()))
}
