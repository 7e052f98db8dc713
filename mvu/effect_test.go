package mvu_test

import (
	"context"
	"fmt"
	"runtime"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/mvu"
)

type effect = mvu.Effect[Counter]

func sends(cmd mvu.Command[Counter]) effect {
	return mvu.Run("send", func(_ context.Context, send mvu.Send[Counter]) error { return send(cmd) })
}

func does(name string, fn func() error) effect {
	return mvu.Run(name, func(context.Context, mvu.Send[Counter]) error { return fn() })
}

// deaf ignores its context: it sends cmd when released, and passes on the result.
func deaf(release <-chan struct{}, cmd mvu.Command[Counter], result chan<- error) effect {
	return mvu.Run("deaf", func(_ context.Context, send mvu.Send[Counter]) error {
		<-release
		result <- send(cmd)
		return nil
	})
}

func TestSequenceWaitsForNestedCommands(t *testing.T) {
	eachRoute(t, func(t *testing.T, route mvu.Option) {
		synctest.Test(t, func(t *testing.T) {
			s := newCounter(t, newProvider(t, route), "counter")
			seen := record(s)
			a, b, c := mvu.After(2*time.Second, Add{By: 1}), mvu.After(2*time.Second, Add{By: 10}), mvu.After(3*time.Second, Add{By: 100})
			atStartOfD := 0
			d := does("d", func() error { atStartOfD = s.State().N; return nil })
			time.Sleep(time.Hour) // a timer starts with its effect, not when it is built

			began := time.Now()
			require.NoError(t, mvu.DispatchWait(t.Context(), s, Start{Effect: mvu.Sequence(mvu.Batch(mvu.Sequence(a, nil, b), c), d)}))
			assert.Equal(t, 111, atStartOfD)
			assert.Equal(t, []int{0, 0, 1, 101, 111}, seen.get())
			assert.Equal(t, 4*time.Second, time.Since(began))
		})
	})
}

func TestEmptyEffectsAreNil(t *testing.T) {
	assert.Nil(t, mvu.Batch[Counter]())
	assert.Nil(t, mvu.Sequence(nil, mvu.Batch[Counter](nil)))
}

func TestCancelledEffectSendsNothing(t *testing.T) {
	for name, canceller := range map[string]effect{
		"Cancel":     mvu.Cancel[Counter]("k"),
		"Latest":     mvu.Latest("k", does("other", func() error { return nil })),
		"Latest nil": mvu.Latest[Counter]("k", nil),
		"nested":     mvu.Batch(mvu.Sequence(mvu.Cancel[Counter]("k"))),
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				p := newProvider(t)
				s, other := newCounter(t, p, "counter"), newCounter(t, p, "other")
				release, result, otherResult := make(chan struct{}), make(chan error, 1), make(chan error, 1)
				require.NoError(t, mvu.Dispatch(other, Start{Effect: mvu.Latest("k", deaf(release, Add{By: 1}, otherResult))}))
				require.NoError(t, mvu.Dispatch(s, Start{Effect: mvu.Latest("k", mvu.Sequence(deaf(release, Add{By: 1}, result), sends(Add{By: 1})))}))
				require.NoError(t, mvu.Dispatch(s, Start{Effect: canceller}))
				close(release)
				require.NoError(t, p.Idle(t.Context()))

				assert.ErrorIs(t, <-result, context.Canceled)
				assert.Zero(t, s.State())
				assert.NoError(t, <-otherResult, "keys belong to one store")
			})
		})
	}
}

func TestCancelThatIsStillBeingWritten(t *testing.T) {
	for name, tc := range map[string]struct {
		write, send error
		want        int
	}{
		"holds back what the effect sends": {nil, context.Canceled, 0},
		"loses nothing if the write fails": {errBoom, nil, 1},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				j, gate := gatedJournal()
				s := newCounter(t, newProvider(t, mvu.Use(j)), "counter")
				release, result := make(chan struct{}), make(chan error, 1)
				queue(s, Start{Effect: mvu.Latest("k", deaf(release, Add{By: 1}, result))})
				gate <- nil
				queue(s, Start{Effect: mvu.Cancel[Counter]("k")})
				close(release)
				synctest.Wait()
				gate <- tc.write
				close(gate)

				assert.Equal(t, tc.send, <-result)
				assert.Equal(t, tc.want, s.State().N)
			})
		})
	}
}

func TestLatestWithinItsOwnKeyRuns(t *testing.T) {
	s := newCounter(t, newProvider(t), "counter")
	require.NoError(t, mvu.DispatchWait(t.Context(), s, Start{Effect: mvu.Latest("k", mvu.Latest("k", sends(Add{By: 1})))}))
	assert.Equal(t, 1, s.State().N)
}

func TestFinishedEffectsLeaveNothingBehind(t *testing.T) {
	p := newProvider(t)
	s := newCounter(t, p, "counter")
	for i := range 100_000 {
		if err := mvu.Dispatch(s, Start{Effect: mvu.Latest(time.Duration(i).String(), sends(Add{By: 1}))}); err != nil {
			t.Fatal(err)
		}
		if i%1000 == 0 {
			require.NoError(t, p.Idle(t.Context())) // the race detector is slow with many live goroutines
		}
	}
	require.NoError(t, p.Idle(t.Context()))
	assert.Equal(t, 100_000, s.State().N)
	assert.Zero(t, mvu.Bookkeeping(s))
}

func TestFaultDeepInANestIsReported(t *testing.T) {
	for name, fault := range map[string]func() error{
		"boom":           func() error { panic(errBoom) },
		"runtime.Goexit": func() error { runtime.Goexit(); return nil },
	} {
		t.Run(name, func(t *testing.T) {
			var reports list[error]
			p := newProvider(t, mvu.OnError(reports.add))
			s := newCounter(t, p, "counter")
			require.NoError(t, mvu.Dispatch(s, Start{Effect: mvu.Sequence(
				mvu.Batch(sends(Add{By: 1}), mvu.Latest("k", mvu.Sequence(does("deep", fault), sends(Add{By: 10})))),
				sends(Add{By: 100}),
			)}))
			require.NoError(t, p.Idle(t.Context()))

			assert.Equal(t, 1, s.State().N, "the batch goes on, and the sequences stop")
			require.Len(t, reports.get(), 1)
			err := reports.get()[0]
			assert.ErrorContains(t, err, `mvu: effect "deep" of store "counter", started by Start (seq 1), failed: `)
			assert.ErrorContains(t, err, name)
			var panicked *mvu.PanicError
			require.ErrorAs(t, err, &panicked)
			assert.Contains(t, string(panicked.Stack), "effect_test.go")
		})
	}
}

func TestSendAfterTheEffectReturnedIsRefused(t *testing.T) {
	s := newCounter(t, newProvider(t), "counter")
	var leaked mvu.Send[Counter]
	require.NoError(t, mvu.DispatchWait(t.Context(), s, Start{Effect: mvu.Run("leak", func(_ context.Context, send mvu.Send[Counter]) error {
		leaked = send
		return nil
	})}))
	assert.ErrorIs(t, leaked(Add{By: 1}), context.Canceled)
}

// timeline dispatches an effect at each of the given seconds, and returns when
// each Add was committed.
func timeline(t *testing.T, seconds []int, effectAt func(second int) effect) []string {
	t.Helper()
	p := newProvider(t)
	s := newCounter(t, p, "counter")
	began := time.Now()
	var log list[string]
	s.Observe(func(c mvu.Change[Counter]) {
		if add, ok := c.Command.(Add); ok {
			log.add(fmt.Sprint(add.By, " at ", time.Since(began)))
		}
	})
	for _, second := range seconds {
		time.Sleep(time.Until(began.Add(time.Duration(second) * time.Second)))
		require.NoError(t, mvu.Dispatch(s, Start{Effect: effectAt(second)}))
	}
	require.NoError(t, p.Idle(t.Context()))
	time.Sleep(time.Minute)
	assert.Zero(t, mvu.Bookkeeping(s))
	return log.get()
}

func TestDebounce(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		assert.Equal(t, []string{"8 at 18s", "30 at 40s"}, timeline(t, []int{0, 4, 8, 30}, func(n int) effect {
			return mvu.Debounce("k", 10*time.Second, sends(Add{By: n}))
		}))
	})
}

func TestThrottle(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		got := timeline(t, []int{0, 4, 8, 12, 45, 46, 47, 48}, func(n int) effect {
			if n == 47 {
				return mvu.Cancel[Counter]("k")
			}
			return mvu.Throttle("k", 10*time.Second, sends(Add{By: n}))
		})
		assert.Equal(t, []string{"0 at 0s", "8 at 10s", "12 at 20s", "45 at 45s", "48 at 48s"}, got)
	})
}
