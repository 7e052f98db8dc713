package mvutest_test

import (
	"context"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/internal/peer"
	"github.com/pawl/pawl/mvu"
	"github.com/pawl/pawl/mvu/mvutest"
	"github.com/pawl/pawl/mvu/task"
)

func TestReceiveATasksResult(t *testing.T) {
	withCart(t, func(t *testing.T, p *mvu.Provider, cart *mvu.Store[Cart]) {
		mvutest.Send(t, cart, Checkout{}, loading)
		mvutest.Advance(t, p, time.Second)
		mvutest.Receive(t, cart, payment.Succeeded("r-1"), paid)

		mvu.Provide[Payments](p, fakePayments{err: errDeclined})
		mvutest.Send(t, cart, Checkout{}, loading)
		mvutest.Advance(t, p, time.Second)
		mvutest.Receive(t, cart, payment.Failed(errDeclined), func(s *Cart) { s.Receipt.Status, s.Receipt.Err = task.Error, "declined" })
	})
}

func TestReceiveWhatTheAppDispatches(t *testing.T) {
	withCart(t, func(t *testing.T, p *mvu.Provider, cart *mvu.Store[Cart]) {
		require.NoError(t, mvu.DispatchAll(t.Context(), mvu.To(cart, Tick{}), mvu.To(cart, Add{Item: "tea"})))
		require.NoError(t, mvu.Set(cart, "reset", func(s Cart) Cart { s.Seconds = 0; return s }))
		require.NoError(t, peer.Commit(p, 100, mvu.To(cart, Tick{})))
		require.NoError(t, cart.Close())
		mvutest.Receive(t, cart, Tick{}, tick)
		mvutest.Receive(t, cart, Add{Item: "tea"}, func(s *Cart) { s.Items["tea"] = 1 })
		mvutest.ReceiveNamed(t, cart, "reset", func(s *Cart) { s.Seconds = 0 })
		mvutest.Receive(t, cart, Tick{}, tick)
	})
}

func TestReceiveAllTakesAnyOrder(t *testing.T) {
	withCart(t, func(t *testing.T, _ *mvu.Provider, cart *mvu.Store[Cart]) {
		tea, jam := Add{Item: "tea"}, Add{Item: "jam"}
		for _, effect := range []mvu.Effect[Cart]{
			mvu.Batch(sends(tea), sends(jam), sends(tea)),
			mvu.Sequence(sends(jam), sends(tea), sends(tea)),
		} {
			mvutest.Send(t, cart, Do{Effect: effect}, nil)
			mvutest.ReceiveAll(t, cart, []mvu.Command[Cart]{tea, tea, jam}, func(s *Cart) { s.Items["tea"] += 2; s.Items["jam"]++ })
		}
	})
}

func TestReceiveRejectionsAndErrors(t *testing.T) {
	withCart(t, func(t *testing.T, p *mvu.Provider, cart *mvu.Store[Cart]) {
		mvutest.Send(t, cart, Do{Effect: mvu.After[Cart](0, Add{})}, nil)
		mvutest.ReceiveRejected(t, cart, Add{}, errNoItem)
		mvutest.ReceiveError(t, p, errNoItem)
	})
}

type Count struct{ N int }

type Inc struct{ mvu.Cmd[Count] }

type IncSoon struct{ mvu.Cmd[Count] }

// count goes up to 2.
var count = mvu.Combine(
	mvu.Try(func(s Count, _ Inc) (Count, error) {
		if s.N == 2 {
			return s, errDeclined
		}
		return Count{s.N + 1}, nil
	}),
	mvu.Update(func(s Count, _ IncSoon) (Count, mvu.Effect[Count], error) {
		return s, mvu.After[Count](time.Second, Inc{}), nil
	}))

func TestSeveralStoresAndReact(t *testing.T) {
	withCart(t, func(t *testing.T, p *mvu.Provider, cart *mvu.Store[Cart]) {
		scope, err := p.Scope("stats")
		require.NoError(t, err)
		adds, err := mvu.NewStore(scope, "adds", Count{}, count, mvu.React(cart, func(Cart, Add) mvu.Command[Count] { return Inc{} }))
		require.NoError(t, err)

		mvutest.Send(t, cart, Add{Item: "tea"}, func(s *Cart) { s.Items["tea"] = 1 })
		mvutest.Receive(t, adds, Inc{}, func(s *Count) { s.N = 1 })

		mvutest.Send(t, cart, Do{Effect: mvu.Run("count", func(ctx context.Context, _ mvu.Send[Cart]) error {
			return mvu.DispatchContext(ctx, adds, Inc{})
		})}, nil)
		mvutest.Receive(t, adds, Inc{}, func(s *Count) { s.N = 2 })

		// A rejected answer fails the commit, and is not a second command to receive.
		mvutest.SendRejected(t, cart, Add{Item: "jam"}, errDeclined)
		mvutest.Send(t, cart, Do{Effect: sends(Add{Item: "jam"})}, nil)
		mvutest.ReceiveRejected(t, cart, Add{Item: "jam"}, errDeclined)
	})
}

type Board struct {
	Total Count
	Teams map[string]Count
}

var (
	total = mvu.Field("total", func(s *Board) *Count { return &s.Total }, count)
	teams = mvu.Each("teams", func(s *Board) *map[string]Count { return &s.Teams }, count)
)

func newBoard(t *testing.T, p *mvu.Provider) *mvu.Store[Board] {
	board, err := mvu.NewStore(p, "board", Board{Teams: map[string]Count{"red": {}, "blue": {}}}, total, teams)
	require.NoError(t, err)
	return board
}

func TestFieldAndEach(t *testing.T) {
	withCart(t, func(t *testing.T, p *mvu.Provider, _ *mvu.Store[Cart]) {
		board := newBoard(t, p)
		mvutest.Send(t, board, total.Cmd(Inc{}), func(s *Board) { s.Total.N = 1 })
		mvutest.Send(t, board, teams.Cmd("red", IncSoon{}), nil)
		mvutest.Advance(t, p, time.Second)
		mvutest.Receive(t, board, teams.Cmd("red", Inc{}), func(s *Board) { s.Teams["red"] = Count{1} })
		mvutest.SendJSON(t, board, "teams.Inc", `{"Key":"blue","Command":{}}`, func(s *Board) { s.Teams["blue"] = Count{1} })
		mvutest.SendRejected(t, board, teams.Cmd("green", Inc{}), mvu.ErrNotFound)
	})
}
