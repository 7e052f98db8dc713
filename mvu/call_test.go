package mvu_test

import (
	"errors"
	"runtime"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/mvu"
)

func TestMiddlewareCannotMakeDispatchLie(t *testing.T) {
	for name, tc := range map[string]struct {
		handle func(c *mvu.Call, next mvu.Handler) error
		want   string
	}{
		"veto":            {func(*mvu.Call, mvu.Handler) error { return errBoom }, "boom"},
		"late veto":       {func(c *mvu.Call, next mvu.Handler) error { _ = next(c); return errBoom }, "boom"},
		"panic":           {func(c *mvu.Call, next mvu.Handler) error { _ = next(c); panic("boom") }, `panic in middleware of store "s" on Add`},
		"drop":            {func(*mvu.Call, mvu.Handler) error { return nil }, "middleware returned nil for Add"},
		"late rewrite":    {func(c *mvu.Call, next mvu.Handler) error { _ = next(c); return c.Rewrite(Add{}) }, "has not accepted"},
		"foreign rewrite": {func(c *mvu.Call, _ mvu.Handler) error { return c.Rewrite("text") }, "was sent a string"},
		"swallowed error": {func(c *mvu.Call, next mvu.Handler) error { _ = c.Rewrite(Take{By: 1}); _ = next(c); return nil }, "has not accepted"},
	} {
		t.Run(name, func(t *testing.T) {
			var outcome error
			outer := around(func(c *mvu.Call, next mvu.Handler) error {
				c.OnDone(func(_ *mvu.Call, err error) { outcome = err })
				return next(c)
			})
			s := newCounter(t, newProvider(t, mvu.Use(outer, around(tc.handle))), "s")
			seen := record(s)
			err := mvu.Dispatch(s, Add{By: 1})
			assert.ErrorContains(t, err, tc.want)
			assert.Equal(t, err, outcome)
			assert.Equal(t, []int{0}, seen.get())
			assert.Zero(t, s.State())
		})
	}
}

func TestRewriteReplacesTheCommandForEveryone(t *testing.T) {
	s := newCounter(t, newProvider(t, mvu.Use(around(func(c *mvu.Call, next mvu.Handler) error {
		assert.ErrorIs(t, next(c), mvu.ErrUnhandled)
		assert.NoError(t, c.Rewrite(c.Handle().To(Add{By: 7})))
		assert.NoError(t, next(c))
		return next(c) // starts from the same state again
	}))), "s")
	var seen mvu.Change[Counter]
	s.Observe(func(c mvu.Change[Counter]) { seen = c })
	require.NoError(t, mvu.Dispatch(s, Stray{}))
	assert.Equal(t, mvu.Change[Counter]{Seq: 1, Name: "Add", Command: Add{By: 7}, Next: Counter{N: 7}}, seen)
}

func TestCallIsSealedAfterItsHandler(t *testing.T) {
	var later func()
	s := newCounter(t, newProvider(t, mvu.Use(around(func(c *mvu.Call, next mvu.Handler) error {
		c.Keep()
		later = func() {
			assert.ErrorContains(t, next(c), "after its handler returned")
			assert.ErrorContains(t, c.Rewrite(Add{}), "after its handler returned")
			assert.Equal(t, Add{By: 1}, c.Command())
		}
		return next(c)
	}))), "s")
	require.NoError(t, mvu.Dispatch(s, Add{By: 1}))
	later()
	assert.Equal(t, 1, s.State().N)
}

func TestFollowUps(t *testing.T) {
	var audit *mvu.Store[Counter]
	var reports list[error]
	p := newProvider(t, mvu.OnError(reports.add), mvu.Use(around(func(c *mvu.Call, next mvu.Handler) error {
		if c.Store() == "s" {
			c.FollowUp(mvu.To(audit, Add{By: 1}))
			c.FollowUp(mvu.To(audit, Stray{}))
			c.OnDone(func(c *mvu.Call, err error) {
				if err != nil {
					c.FollowUp(mvu.To(audit, Add{By: 100}))
				}
			})
		}
		return next(c)
	})))
	s := newCounter(t, p, "s")
	audit = newCounter(t, p, "audit")
	var causes []uint64
	audit.Observe(func(c mvu.Change[Counter]) { causes = append(causes, c.Cause) })

	require.NoError(t, mvu.Dispatch(s, Add{By: 1}))
	assert.Equal(t, 1, audit.State().N)
	assert.ErrorIs(t, mvu.Dispatch(s, Take{By: 9}), errOverdrawn)
	assert.Equal(t, 101, audit.State().N)
	assert.Equal(t, []uint64{1, 0}, causes)
	require.Len(t, reports.get(), 1)
	assert.ErrorIs(t, reports.get()[0], mvu.ErrUnhandled)
}

func TestEndlessFollowUpsAreStopped(t *testing.T) {
	var reports list[error]
	s := newCounter(t, newProvider(t, mvu.OnError(reports.add), mvu.Use(around(func(c *mvu.Call, next mvu.Handler) error {
		c.FollowUp(c.Step())
		return next(c)
	}))), "s")
	require.NoError(t, mvu.Dispatch(s, Add{By: 1}))
	assert.Equal(t, 100_001, s.State().N)
	require.Len(t, reports.get(), 1)
	assert.ErrorContains(t, reports.get()[0], "follows up its own follow-ups")
}

func TestPanicInOnDoneIsReported(t *testing.T) {
	var reports list[error]
	p := newProvider(t, mvu.OnError(reports.add), mvu.Use(around(func(c *mvu.Call, next mvu.Handler) error {
		c.OnDone(func(*mvu.Call, error) { panic(errBoom) })
		return next(c)
	})))
	require.NoError(t, mvu.Dispatch(newCounter(t, p, "s"), Add{By: 1}))
	require.NoError(t, p.Idle(t.Context()))
	require.Len(t, reports.get(), 1)
	assert.ErrorIs(t, reports.get()[0], errBoom)
}

func TestEarlierStepsLearnOfAFailureWithoutItsText(t *testing.T) {
	var outcomes []error
	s := newCounter(t, newProvider(t, mvu.Use(around(func(c *mvu.Call, next mvu.Handler) error {
		c.OnDone(func(_ *mvu.Call, err error) { outcomes = append(outcomes, err) })
		return next(c)
	}))), "s")
	assert.Same(t, errOverdrawn, mvu.DispatchAll(t.Context(), mvu.To(s, Add{By: 1}), mvu.To(s, Take{By: 2})))
	require.Len(t, outcomes, 2)
	assert.EqualError(t, outcomes[0], `mvu: the commit failed at a later step, Take on store "s"`)
	assert.ErrorIs(t, outcomes[0], errOverdrawn)
	assert.Same(t, errOverdrawn, outcomes[1])
}

func TestOutcomesGoOnAfterAHookEndsItsGoroutine(t *testing.T) {
	told := false
	var reports list[error]
	s := newCounter(t, newProvider(t, mvu.OnError(reports.add), mvu.Use(around(func(c *mvu.Call, next mvu.Handler) error {
		c.OnDone(func(*mvu.Call, error) { runtime.Goexit() })
		c.OnDone(func(*mvu.Call, error) { told = true })
		return next(c)
	}))), "s")
	ended := make(chan struct{})
	go func() { defer close(ended); _ = mvu.Dispatch(s, Add{By: 1}) }()
	<-ended
	assert.Equal(t, 1, s.State().N)
	assert.True(t, told)
	require.NoError(t, s.Handle().Provider().Idle(t.Context()))
	assert.ErrorContains(t, errors.Join(reports.get()...), "Goexit")
}
