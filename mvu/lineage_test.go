package mvu_test

import (
	"context"
	"fmt"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/mvu"
)

type userKey struct{}

func TestEffectsRecordTheirCauseAndInheritValues(t *testing.T) {
	p := newProvider(t)
	a, b := newCounter(t, p, "a"), newCounter(t, p, "b")
	var causes list[string]
	p.Observe(func(commit []mvu.Event) {
		causes.add(fmt.Sprint(commit[0].Store, commit[0].Seq, "<-", commit[0].Cause))
	})

	ctx, cancel := context.WithCancel(context.WithValue(t.Context(), userKey{}, "user"))
	gone := make(chan struct{})
	require.NoError(t, mvu.DispatchContext(ctx, a, Start{Effect: sends(Start{Effect: mvu.Run("cross", func(ctx context.Context, _ mvu.Send[Counter]) error {
		<-gone
		assert.Equal(t, "user", ctx.Value(userKey{}))
		return mvu.DispatchContext(ctx, b, Add{By: 1})
	})})}))
	cancel()
	close(gone)
	require.NoError(t, p.Idle(t.Context()))
	assert.Equal(t, []string{"a1<-0", "a2<-1", "b3<-2"}, causes.get())
}

func TestEndlessChainKeepsAFlatContext(t *testing.T) {
	s := newCounter(t, newProvider(t), "counter")
	var depths []int
	var again func(n int) effect
	again = func(n int) effect {
		return mvu.Run("poll", func(ctx context.Context, send mvu.Send[Counter]) error {
			if depths = append(depths, strings.Count(fmt.Sprint(ctx), ".With")); n == 0 {
				return nil
			}
			return send(Start{Effect: again(n - 1)})
		})
	}
	require.NoError(t, mvu.DispatchWait(t.Context(), s, Start{Effect: again(50)}))
	assert.Equal(t, depths[0], depths[50])
}

func TestDispatchWaitGathersWhatFollows(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newCounter(t, newProvider(t), "counter")
		require.NoError(t, mvu.Dispatch(s, Start{Effect: mvu.After(time.Hour, Add{By: 1000})}), "unrelated")

		ignoresItsError := mvu.Run("careless", func(_ context.Context, send mvu.Send[Counter]) error {
			_ = send(Stray{})
			return nil
		})
		err := mvu.DispatchWait(t.Context(), s, Start{Effect: mvu.After(time.Second, Start{Effect: mvu.Batch(
			mvu.After(time.Second, Add{By: 1}), does("fails", func() error { return errBoom }), sends(Take{By: 9}), ignoresItsError,
		)})})

		assert.Equal(t, 1, s.State().N)
		assert.ErrorIs(t, err, errBoom)
		assert.ErrorIs(t, err, mvu.ErrUnhandled)
		assert.Equal(t, 1, strings.Count(err.Error(), "overdrawn"))
		assert.Same(t, errOverdrawn, mvu.DispatchWait(t.Context(), s, Take{By: 9}))
	})
}

func TestDispatchWaitGivesUpWithItsContext(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var reports list[error]
		p := newProvider(t, mvu.OnError(reports.add))
		s := newCounter(t, p, "counter")
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()

		err := mvu.DispatchWait(ctx, s, Start{Effect: mvu.After(time.Minute, Take{By: 1})})
		assert.ErrorIs(t, err, context.DeadlineExceeded)
		assert.ErrorContains(t, err, "was committed")
		assert.ErrorIs(t, p.Idle(ctx), context.DeadlineExceeded)

		require.NoError(t, p.Idle(t.Context()))
		require.Len(t, reports.get(), 1, "a later failure is not lost")
		assert.ErrorIs(t, reports.get()[0], errOverdrawn)
	})
}

func TestWaitingForOneselfIsRefused(t *testing.T) {
	p := newProvider(t)
	s := newCounter(t, p, "counter")
	s.Subscribe(func(Counter) {
		assert.ErrorIs(t, p.Idle(t.Context()), mvu.ErrReentrant)
		assert.ErrorIs(t, mvu.DispatchWait(t.Context(), s, Add{}), mvu.ErrReentrant)
	})
	err := mvu.DispatchWait(t.Context(), s, Start{Effect: does("idle", func() error { return p.Idle(t.Context()) })})
	assert.ErrorIs(t, err, mvu.ErrReentrant)
}
