package mvu_test

import (
	"context"
	"fmt"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/mvu"
)

func TestLifecycle(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var log list[string]
		say := func(args ...any) effect {
			return does("say", func() error { log.add(fmt.Sprint(args...)); return nil })
		}
		p := newProvider(t, mvu.Use(tracer{trace: new(list[string]), restore: Counter{N: 10}}))
		s := newCounter(t, p, "s", mvu.Lifecycle[Counter]{
			Start: func(c Counter) effect { return say("start ", c.N) },
			FirstObserver: func(Counter) effect {
				return mvu.Sequence(say("first"), mvu.Run("poll", func(ctx context.Context, _ mvu.Send[Counter]) error {
					<-ctx.Done()
					return ctx.Err()
				}))
			},
			LastObserverGone: func(Counter) effect { return say("last") },
			Change:           func(prev, next Counter) effect { return say("change ", prev.N, next.N) },
			Close:            func(c Counter) { log.add(fmt.Sprint("close ", c.N)) },
		})
		settle := func() {
			require.NoError(t, p.Idle(t.Context()))
			synctest.Wait()
		}

		settle()
		first, second := s.Subscribe(func(Counter) {}), s.Observe(func(mvu.Change[Counter]) {})
		settle()
		require.NoError(t, mvu.DispatchWait(t.Context(), s, Add{By: 1}))
		require.NoError(t, mvu.DispatchWait(t.Context(), s, Add{By: 0}))
		first()
		settle()
		assert.NotZero(t, mvu.Bookkeeping(s))
		second()
		settle()
		assert.Zero(t, mvu.Bookkeeping(s), "the polling has stopped")
		require.NoError(t, p.Close())
		assert.Equal(t, []string{"start 10", "first", "change 10 11", "last", "close 11"}, log.get())
	})
}

func TestRepairRunsBeforeNewStoreReturns(t *testing.T) {
	p := newProvider(t, mvu.Use(tracer{trace: new(list[string]), restore: Counter{N: 10}}))
	taking := func(by int) mvu.Reducer[Counter] {
		return mvu.Repair(func(c Counter) mvu.Command[Counter] {
			if by == 0 {
				return nil
			}
			return Take{By: c.N + by}
		})
	}
	_, err := mvu.NewStore(p, "s", Counter{}, counterReducer, taking(1))
	assert.ErrorIs(t, err, errOverdrawn)
	assert.Equal(t, 3, newCounter(t, p, "s", taking(0), taking(-3)).State().N)
}
