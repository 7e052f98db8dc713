package otelmvu_test

import (
	"errors"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/otel/codes"

	"github.com/pawl/pawl/internal/peer"
	"github.com/pawl/pawl/mvu"
)

// journal takes a second over each write, and ends them with its results in turn.
type journal struct{ results []error }

func (*journal) Wrap(next mvu.Handler) mvu.Handler { return next }
func (*journal) Prepare([]*mvu.Call) (any, error)  { return true, nil }
func (j *journal) Write([]any) (err error) {
	time.Sleep(time.Second)
	err, j.results = j.results[0], j.results[1:]
	return err
}

func TestCommandEndsWithItsFinalOutcome(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, nil, &journal{[]error{nil, errors.New("disk full"), mvu.ErrUnknownOutcome}})
		require.NoError(t, r.request(Order{}))
		for _, cmd := range []mvu.Command[shop]{Order{}, Order{}, Pay{}, Crash{}} {
			require.Error(t, r.request(cmd))
		}
		span := r.span("command Order")
		assert.Equal(t, "command=Order,outcome=ok,seq=1,store=shop", text(span.Attributes()))
		assert.Equal(t, time.Second, span.EndTime().Sub(span.StartTime()))
		assert.Equal(t, codes.Unset, span.Status().Code)
		assert.Equal(t, map[string]float64{
			"command=Order,outcome=ok,store=shop":      1,
			"command=Order,outcome=error,store=shop":   1,
			"command=Order,outcome=unknown,store=shop": 1,
			"command=Pay,outcome=error,store=shop":     1,
			"command=Crash,outcome=panic,store=shop":   1,
		}, r.metric("mvu.commands"))
		assert.InDelta(t, 1, r.metric("mvu.command.duration")["command=Order,outcome=ok,store=shop"], 1e-9)
	})
}

func TestConflictIsNoErrorAndCountsOnce(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, nil, &journal{[]error{mvu.ErrConflict, nil}})
		require.NoError(t, r.request(Order{}))
		assert.Equal(t, []string{"request > command Order", "request > command Order", "request"}, r.paths())
		lost, won := r.spans.Ended()[0], r.spans.Ended()[1]
		assert.Equal(t, "command=Order,outcome=conflict,store=shop", text(lost.Attributes()))
		assert.Equal(t, codes.Unset, lost.Status().Code)
		assert.Equal(t, "attempt=2,command=Order,outcome=ok,seq=1,store=shop", text(won.Attributes()))
		assert.Equal(t, map[string]float64{"command=Order,outcome=ok,store=shop": 1}, r.metric("mvu.commands"))
		assert.Equal(t, map[string]float64{"command=Order,store=shop": 1}, r.metric("mvu.conflicts"))
	})
}

func TestReplicatedCommandsAreCountedWithoutSpans(t *testing.T) {
	r := newRig(t, nil)
	require.NoError(t, peer.Commit(r.Provider, 1, mvu.To(r.shop, Order{})))
	assert.Equal(t, map[string]float64{"command=Order,outcome=replicated,store=shop": 1}, r.metric("mvu.commands"))
	assert.Empty(t, r.paths())
}

func TestReactionsAndFollowUpsAreChildren(t *testing.T) {
	r := newRig(t, nil, mvu.MiddlewareFunc(func(next mvu.Handler) mvu.Handler {
		return func(c *mvu.Call) error {
			if c.Name() == "Start" {
				c.FollowUp(c.Handle().To(Order{}))
			}
			return next(c)
		}
	}))
	r.open("mirror", mvu.React(r.shop, func(shop, Order) mvu.Command[shop] { return Order{} }))
	require.NoError(t, r.request(Start{}))
	assert.ElementsMatch(t, []string{
		"request",
		"request > command Start",
		"request > command Start > command Order",
		"request > command Start > command Order > command Order",
	}, r.paths())
}
