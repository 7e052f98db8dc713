//pawlvet:ignore-file these tests count the runs of pure functions

package mvu_test

import (
	"fmt"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/mvu"
)

func TestTravelMovesSubscribersAndNothingElse(t *testing.T) {
	eachRoute(t, func(t *testing.T, route mvu.Option) {
		p := newProvider(t, route)
		changes := 0
		a := newCounter(t, p, "a", mvu.Lifecycle[Counter]{Change: func(_, _ Counter) effect { changes++; return nil }})
		b := newCounter(t, p, "b")
		require.NoError(t, mvu.DispatchAll(t.Context(), mvu.To(a, Add{By: 1}), mvu.To(b, Add{By: 1})))
		past := p.Snapshot()
		require.NoError(t, mvu.DispatchAll(t.Context(), mvu.To(a, Add{By: 10}), mvu.To(b, Add{By: 10})))
		seen := record(b)
		var observed []string
		b.Observe(func(c mvu.Change[Counter]) {
			observed = append(observed, fmt.Sprint(c.Origin, " ", c.Seq, c.Prev, c.Next))
		})
		sum := mvu.Derive(p, "sum", func(r *mvu.Reader) int { return a.Read(r).N + b.Read(r).N })
		var sums []int
		sum.Subscribe(func(n int) { sums = append(sums, n) })
		var inPast []bool
		mvu.Derive(p, "in past", a.InPast).Subscribe(func(past bool) { inPast = append(inPast, past) })

		require.NoError(t, p.Travel(past))
		require.NoError(t, mvu.Dispatch(b, Add{By: 100}))
		assert.Equal(t, 111, b.State().N)
		assert.Equal(t, 122, sum.State())
		late := record(b)
		p.Resume()
		p.Resume()

		assert.Equal(t, []int{11, 1, 111}, seen.get())
		assert.Equal(t, []int{1, 111}, late.get())
		assert.Equal(t, []int{22, 2, 122}, sums)
		assert.Equal(t, []bool{false, true, false}, inPast)
		assert.Equal(t, []string{"time travel 2 {11} {1}", "live 5 {11} {111}", "time travel 5 {1} {111}"}, observed)
		assert.Equal(t, 2, changes)
	})
}

func TestTravelToAStateOfTheWrongTypeMovesNothing(t *testing.T) {
	p := newProvider(t)
	a := record(newCounter(t, p, "a"))
	newCounter(t, p, "b")
	assert.ErrorContains(t, p.Travel(mvu.Snapshot{States: map[string]any{"a": Counter{5}, "b": "text"}}), `store "b" holds`)
	assert.Equal(t, []int{0}, a.get())
}

func TestTravelDoesNotReachTheJournalThroughFollow(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		j := new(journal)
		p := newProvider(t, mvu.Use(j))
		source := newCounter(t, p, "source")
		require.NoError(t, mvu.Dispatch(source, Add{By: 1}))
		past := p.Snapshot()
		require.NoError(t, mvu.Dispatch(source, Add{By: 1}))
		total := newCounter(t, p, "total", mvu.Subscriptions(func(Counter) map[string]mvu.Effect[Counter] {
			return map[string]mvu.Effect[Counter]{"follow": mvu.Follow("follow", source.Watch,
				func(c Counter) mvu.Command[Counter] { return Add{By: c.N} })}
		}))
		synctest.Wait()
		written, live := j.batches.get(), total.State()

		require.NoError(t, p.Travel(past))
		synctest.Wait()
		assert.Equal(t, written, j.batches.get())
		assert.Equal(t, live, total.State())
	})
}

func TestResumeReachesAStoreThatClosedInThePast(t *testing.T) {
	p := newProvider(t)
	s := newCounter(t, p, "counter")
	past := p.Snapshot()
	require.NoError(t, mvu.Dispatch(s, Add{By: 5}))
	var shown int
	mvu.Derive(p, "n", func(r *mvu.Reader) int { return s.Read(r).N }).Subscribe(func(n int) { shown = n })

	require.NoError(t, p.Travel(past))
	require.NoError(t, s.Close())
	p.Resume()
	require.NoError(t, p.Idle(t.Context()))
	assert.Equal(t, 5, shown)
	assert.Equal(t, []int{5}, record(s).get())
}

func TestObserverCannotDispatchFromThePast(t *testing.T) {
	eachRoute(t, func(t *testing.T, route mvu.Option) {
		p := newProvider(t, route)
		s, echo := newCounter(t, p, "s"), newCounter(t, p, "echo")
		var refused []error
		relay := func() {
			if err := mvu.Dispatch(echo, Add{By: 1}); err != nil {
				refused = append(refused, err)
			}
		}
		s.Subscribe(func(Counter) { relay() })
		require.NoError(t, p.Travel(mvu.Snapshot{States: map[string]any{"s": Counter{9}}}))
		p.Resume()
		require.NoError(t, mvu.Dispatch(s, Add{By: 1}))

		assert.Equal(t, 2, echo.State().N)
		require.Len(t, refused, 2)
		assert.ErrorContains(t, refused[0], "being shown the past")
	})
}

func TestANewSubscriberCannotDispatchFromThePast(t *testing.T) {
	p := newProvider(t)
	s, other := newCounter(t, p, "s"), newCounter(t, p, "other")
	require.NoError(t, p.Travel(mvu.Snapshot{States: map[string]any{"s": Counter{N: 7}}}))
	s.Subscribe(func(c Counter) { assert.Error(t, mvu.Dispatch(other, Add{By: c.N}), "store") })()
	d := mvu.Derive(p, "d", func(r *mvu.Reader) int { return s.Read(r).N })
	d.Subscribe(func(n int) { assert.Error(t, mvu.Dispatch(other, Add{By: n}), "derived") })()
	assert.Zero(t, other.State().N)
}

func TestALiveNoticeDoesNotLetThePastDispatch(t *testing.T) {
	p := newProvider(t)
	s, other := newCounter(t, p, "s"), newCounter(t, p, "other")
	// A commit is still being delivered when the debugger travels.
	s.Subscribe(func(c Counter) {
		if c.N == 1 {
			assert.NoError(t, p.Travel(mvu.Snapshot{States: map[string]any{"s": Counter{N: 7}}}))
		}
	})
	d := mvu.Derive(p, "d", func(r *mvu.Reader) int { return s.Read(r).N })
	var refusal error
	defer d.Subscribe(func(n int) {
		if n == 7 {
			refusal = mvu.Dispatch(other, Add{By: n})
		}
	})()
	require.NoError(t, mvu.Dispatch(s, Add{By: 1}))
	assert.ErrorContains(t, refusal, "shown the past")
	assert.Zero(t, other.State().N)
}

func TestTheLastGoodDerivedValueIsALiveOne(t *testing.T) {
	p := newProvider(t, mvu.OnError(func(error) {}))
	s := newCounter(t, p, "s")
	d := mvu.Derive(p, "d", func(r *mvu.Reader) int { return 100 / (1 - s.Read(r).N) })
	defer d.Subscribe(func(int) {})()
	require.NoError(t, mvu.Dispatch(s, Add{By: 1}))
	require.NoError(t, p.Travel(mvu.Snapshot{States: map[string]any{"s": Counter{N: -9}}}))
	assert.Equal(t, 100, d.State())
}

// onCloseStore is middleware that calls a function as each store closes.
type onCloseStore func()

func (onCloseStore) Wrap(next mvu.Handler) mvu.Handler { return next }
func (f onCloseStore) CloseStore(*mvu.Handle) error    { f(); return nil }

func TestStoresThatCloseTogetherLeaveThePastTogether(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var a *mvu.Store[Counter]
		p := mvu.NewProvider(mvu.Use(onCloseStore(func() {
			a.Subscribe(func(Counter) {}) // has the queued notices delivered
			synctest.Wait()
		})))
		a = newCounter(t, p, "a")
		b := newCounter(t, p, "b")
		var sums list[int]
		mvu.Derive(p, "sum", func(r *mvu.Reader) int { return a.Read(r).N + b.Read(r).N }).Subscribe(sums.add)
		require.NoError(t, p.Travel(mvu.Snapshot{States: map[string]any{"a": Counter{N: 1}, "b": Counter{N: 10}}}))

		require.NoError(t, p.Close())
		assert.Equal(t, []int{0, 11, 0}, sums.get())
	})
}
