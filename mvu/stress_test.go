//pawlvet:ignore-file the faults are the subject of this test

package mvu_test

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"runtime"
	"runtime/pprof"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/pawl/pawl/internal/peer"
	"github.com/pawl/pawl/mvu"
)

// TestEverythingAtOnce mixes every feature and every fault, on each route, and
// checks what must hold regardless. Run it with -count to look harder.
func TestEverythingAtOnce(t *testing.T) {
	for round := 0; round < 24 && !t.Failed(); round++ {
		stressRound(t, round)
	}
}

func stressRound(t *testing.T, round int) {
	var randomMu sync.Mutex
	random := rand.New(rand.NewPCG(1, uint64(round)))
	pick := func(n int) int {
		randomMu.Lock()
		defer randomMu.Unlock()
		return random.IntN(n)
	}
	one := func(n int) bool { return pick(n) == 0 }
	fault := func(n int) {
		if one(n) {
			panic("boom")
		} else if one(n) {
			runtime.Goexit()
		}
	}
	bg := context.Background()
	var p *mvu.Provider
	var a, b *mvu.Store[Counter]
	transfer := func() []mvu.Step { return []mvu.Step{mvu.To(a, Add{By: 1}), mvu.To(b, Add{By: -1})} }
	var ready atomic.Bool
	j := &journal{onWrite: func() error {
		runtime.Gosched()
		if !ready.Load() {
			return nil
		}
		fault(200)
		switch pick(15) {
		case 0:
			return errBoom
		case 1:
			_ = peer.Commit(p, 0, transfer()...)
			runtime.Gosched()
			return mvu.ErrConflict
		}
		return nil
	}}
	hooks := around(func(c *mvu.Call, next mvu.Handler) error {
		c.OnDone(func(*mvu.Call, error) { fault(500) })
		if one(30) {
			c.FollowUp(mvu.To(a, Add{}))
		}
		fault(500)
		return next(c)
	})
	p = mvu.NewProvider([]mvu.Option{mvu.Use(), mvu.Use(hooks), mvu.Use(j, hooks), mvu.Use(j)}[round%4],
		mvu.CloseTimeout(time.Minute), mvu.OnError(func(error) {}))
	a, b = newCounter(t, p, "a"), newCounter(t, p, "b")
	var lastSeq uint64
	var lastA int
	p.Observe(func(commit []mvu.Event) {
		for _, ev := range commit {
			if ev.Origin != mvu.TimeTravel {
				assert.Greater(t, ev.Seq, lastSeq)
				lastSeq = ev.Seq
			}
		}
	})
	a.Observe(func(c mvu.Change[Counter]) {
		if c.Origin != mvu.TimeTravel {
			assert.Equal(t, lastA, c.Prev.N)
			lastA = c.Next.N
		}
	})
	sum := mvu.Derive(p, "sum", func(r *mvu.Reader) int { mvu.Find[Counter](r, "x0"); return a.Read(r).N + b.Read(r).N })
	sum.Subscribe(func(n int) { assert.Zero(t, n) })
	var shownA atomic.Int64
	mvu.Derive(p, "a", func(r *mvu.Reader) int { return a.Read(r).N }).Subscribe(func(n int) { shownA.Store(int64(n)) })
	ready.Store(true)

	var effect func(depth int) mvu.Effect[Counter]
	effect = func(depth int) mvu.Effect[Counter] {
		key := fmt.Sprint(pick(3))
		if depth == 0 {
			return mvu.Run("leaf", func(ctx context.Context, send mvu.Send[Counter]) error {
				fault(30)
				_ = mvu.DispatchAll(ctx, transfer()...)
				return send(Add{})
			})
		}
		switch pick(6) {
		case 0:
			return mvu.Batch(effect(depth-1), effect(depth-1))
		case 1:
			return mvu.Sequence(effect(depth-1), effect(depth-1))
		case 2:
			return mvu.Latest(key, effect(depth-1))
		case 3:
			return mvu.Throttle(key, time.Millisecond, effect(depth-1))
		case 4:
			return mvu.Debounce(key, time.Millisecond, effect(depth-1))
		}
		return mvu.Cancel[Counter](key)
	}
	var opened list[*mvu.Store[Counter]]
	extra := func(p *mvu.Provider) *mvu.Store[Counter] {
		s, err := mvu.GetOrCreate(p, fmt.Sprint("x", pick(2)), Counter{}, counterReducer,
			mvu.React(b, func(Counter, Take) mvu.Command[Counter] { return Add{By: 1} }),
			mvu.Lifecycle[Counter]{FirstObserver: func(Counter) mvu.Effect[Counter] { return effect(1) }},
			mvu.Subscriptions(func(c Counter) map[string]mvu.Effect[Counter] {
				return map[string]mvu.Effect[Counter]{fmt.Sprint(c.N % 3): mvu.Follow("a", a.Watch, func(Counter) mvu.Command[Counter] { return Add{} })}
			}))
		if err != nil {
			return nil
		}
		opened.add(s)
		return s
	}
	var timeouts atomic.Int32
	closed := func(err error) {
		if errors.Is(err, context.DeadlineExceeded) && timeouts.Add(1) == 1 {
			t.Errorf("round %d: %v", round, err)
			_ = pprof.Lookup("goroutine").WriteTo(os.Stderr, 1)
		}
	}
	var act func(nested bool)
	act = func(nested bool) {
		switch pick(14) {
		case 0, 1:
			_ = mvu.DispatchAll(bg, transfer()...)
		case 2:
			_ = mvu.Dispatch(a, Start{Effect: effect(3)})
		case 3:
			_ = mvu.Dispatch(b, Take{})
			_ = mvu.DispatchAll(bg, mvu.To(a, Add{By: 1}), mvu.To(b, Take{By: 1 << 40}))
		case 4:
			if s := extra(p); s != nil {
				s.Subscribe(func(Counter) { fault(50) })
				_ = mvu.Dispatch(s, Add{By: 1})
				_ = mvu.Dispatch(s, Start{Effect: effect(2)})
			}
		case 5:
			if s := extra(p); s != nil {
				closed(s.Close())
			}
		case 6:
			if scope, err := p.Scope(fmt.Sprint(pick(3))); err == nil {
				defer func() { closed(scope.Close()) }()
				extra(scope)
				mvu.Derive(scope, "d", func(r *mvu.Reader) int { c, _ := mvu.Find[Counter](r, "x1"); return c.N }).Subscribe(func(int) {})
			}
		case 7:
			if !nested {
				var left atomic.Int32
				left.Store(3)
				defer a.Subscribe(func(Counter) {
					if fault(30); left.Add(-1) >= 0 {
						act(true)
					}
				})()
				_ = mvu.Dispatch(a, Add{})
			}
		case 8:
			_ = p.Travel(mvu.Snapshot{States: map[string]any{"a": Counter{N: 7}, "b": Counter{N: -7}}})
		case 9:
			p.Resume()
		case 10:
			_ = peer.Commit(p, 0, transfer()...)
		case 11:
			assert.Zero(t, sum.State())
			s := p.Snapshot()
			x, _ := a.In(s)
			y, _ := b.In(s)
			assert.Zero(t, x.N+y.N)
		case 12:
			_ = mvu.DispatchWait(bg, b, Start{Effect: effect(2)})
		case 13:
			_ = mvu.Dispatch(a, Misbehave{Do: runtime.Goexit})
		}
	}
	var wg sync.WaitGroup
	early := round%3 == 0
	for range 8 {
		wg.Go(func() {
			for range 40 {
				done := make(chan struct{})
				go func() {
					defer close(done)
					if early && one(150) {
						closed(p.Close())
					}
					act(false)
				}()
				<-done
			}
		})
	}
	wg.Wait()
	ready.Store(false)
	if !early {
		ctx, cancel := context.WithTimeout(bg, time.Minute)
		defer cancel()
		if !assert.NoError(t, p.Idle(ctx), "round %d", round) {
			_ = pprof.Lookup("goroutine").WriteTo(os.Stderr, 1)
		}
		done := make(chan struct{})
		go func() { defer close(done); p.Resume() }()
		<-done
	}
	closed(p.Close())
	if timeouts.Load() == 0 {
		assert.Equal(t, a.State().N, lastA)
		if !early {
			assert.EqualValues(t, a.State().N, shownA.Load())
		}
		for _, s := range append(opened.get(), a, b) {
			assert.Eventually(t, func() bool { return mvu.Bookkeeping(s) == 0 }, time.Minute, 100*time.Microsecond)
		}
	}
}
