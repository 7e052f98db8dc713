package mvu_test

import (
	"context"
	"fmt"
	"runtime"
	"strings"
	"sync"
	"testing"
	"weak"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/pawl/pawl/internal/goroutine"
	"github.com/pawl/pawl/mvu"
)

func TestDirectDispatchAllocatesNothing(t *testing.T) {
	if testing.AllocsPerRun(1, func() { _ = goroutine.Current() }) > 0 {
		t.Skip("on this platform a goroutine's identity costs an allocation")
	}
	pass := around(func(c *mvu.Call, next mvu.Handler) error { return next(c) })
	for _, use := range []mvu.Option{mvu.Use(), mvu.Use(pass, pass)} {
		s, ctx := newCounter(t, newProvider(t, use), "counter"), t.Context()
		dispatch := func() {
			_ = mvu.Dispatch(s, Add{By: 3000})
			_ = mvu.DispatchContext(ctx, s, Take{By: 2000})
		}
		assert.Zero(t, testing.AllocsPerRun(100, dispatch))
		s.Subscribe(func(Counter) {})
		assert.Zero(t, testing.AllocsPerRun(100, dispatch))
		assert.Equal(t, 202_000, s.State().N)
	}
}

func TestKeptCallsAreNotReused(t *testing.T) {
	var kept []*mvu.Call
	s := newCounter(t, newProvider(t, mvu.Use(around(func(c *mvu.Call, next mvu.Handler) error {
		if c.Name() == "Add" {
			c.Keep()
			kept = append(kept, c)
		}
		return next(c)
	}))), "counter")
	for by := 2; by <= 3; by++ {
		require.NoError(t, mvu.Dispatch(s, Add{By: by}))
		require.NoError(t, mvu.Dispatch(s, Take{By: 1}))
		require.NoError(t, mvu.DispatchAll(t.Context(), mvu.To(s, Add{By: 10 * by})))
	}
	var seen []string
	for _, c := range kept {
		seen = append(seen, fmt.Sprint(c.Seq(), c.Command().(Add).By, c.Prev(), c.Next()))
	}
	assert.Equal(t, []string{"1 2 {0} {2}", "3 20 {1} {21}", "4 3 {21} {24}", "6 30 {23} {53}"}, seen)
}

func TestOldCommandsAndStatesAreLetGo(t *testing.T) {
	type blob [64]byte
	type Put struct {
		mvu.Cmd[*blob]
		Unused *blob
	}
	eachRoute(t, func(t *testing.T, route mvu.Option) {
		s, err := mvu.NewStore(newProvider(t, route), "blob", nil, mvu.On(func(*blob, Put) *blob { return new(blob) }))
		require.NoError(t, err)
		s.Subscribe(func(*blob) {})
		require.NoError(t, mvu.Dispatch(s, Put{}))
		cmd := Put{Unused: new(blob)}
		state, command := weak.Make(s.State()), weak.Make(cmd.Unused)
		require.NoError(t, mvu.Dispatch(s, cmd))
		runtime.GC()
		assert.Nil(t, state.Value())
		assert.Nil(t, command.Value())
	})
}

// play is a command, and what the middleware and the first subscriber do about it.
type play struct {
	By                   int
	Middleware, Observer string
}

// transcript runs plays, and returns all that anyone saw of them.
func transcript(t *testing.T, plays []play, middleware, detailed bool, dispatch func(*mvu.Store[Counter], Take) error) []string {
	var lines list[string]
	say := func(what ...any) { lines.add(strings.SplitN(fmt.Sprintln(what...), "\n", 2)[0]) }
	var now play
	var s *mvu.Store[Counter]
	opts := []mvu.Option{mvu.OnError(func(err error) { say("reported", err) })}
	if middleware {
		opts = append(opts, mvu.Use(around(func(c *mvu.Call, next mvu.Handler) error {
			act := now.Middleware
			now.Middleware = ""
			switch act {
			case "look":
				defer func() {
					say("looked", c.Name(), c.Command(), c.Prev(), c.Next(), c.Seq(), c.Attempt(), c.Context().Err())
				}()
			case "veto":
				_ = next(c)
				return errBoom
			case "drop":
				return nil
			case "twice":
				_ = next(c)
			case "rewrite":
				assert.NoError(t, c.Rewrite(Add{By: 7}))
			case "follow up":
				c.FollowUp(mvu.To(s, Add{By: 1}))
			case "outcome", "panic", "exit":
				c.OnDone(func(c *mvu.Call, err error) { say("done", c.Seq(), c.Command(), c.Next(), err) })
			}
			misbehave(act)
			return next(c)
		})))
	}
	p := mvu.NewProvider(opts...)
	defer p.Close()
	s = newCounter(t, p, "counter")
	s.Subscribe(func(c Counter) {
		say("first", c)
		act := now.Observer
		now.Observer = ""
		if strings.HasPrefix(act, "dispatch") {
			say("nested", dispatch(s, Take{By: -1}))
		}
		misbehave(strings.TrimPrefix(act, "dispatch and "))
	})
	s.Subscribe(func(c Counter) { say("second", c) })
	if detailed {
		s.Observe(func(c mvu.Change[Counter]) { say("change", c) })
	}
	for _, now = range plays {
		var err error
		ended := make(chan struct{})
		go func() { defer close(ended); err = dispatch(s, Take{By: now.By}) }()
		<-ended
		assert.NoError(t, p.Idle(context.Background()))
		say("result", p.Snapshot(), err)
	}
	return lines.get()
}

func misbehave(how string) {
	switch how {
	case "panic":
		panic("boom")
	case "exit":
		runtime.Goexit()
	}
}

func TestDirectPathBehavesAsTheGeneralOne(t *testing.T) {
	plays := rapid.SliceOf(rapid.Custom(func(t *rapid.T) play {
		return play{
			rapid.IntRange(-5, 5).Draw(t, "by"),
			rapid.SampledFrom([]string{"", "look", "veto", "drop", "twice", "rewrite", "follow up", "outcome", "panic", "exit"}).Draw(t, "middleware"),
			rapid.SampledFrom([]string{"", "dispatch", "panic", "exit", "dispatch and panic", "dispatch and exit"}).Draw(t, "observer"),
		}
	}))
	rapid.Check(t, func(rt *rapid.T) {
		plays, middleware, detailed := plays.Draw(rt, "plays"), rapid.Bool().Draw(rt, "middleware"), rapid.Bool().Draw(rt, "detailed")
		general := transcript(t, plays, middleware, detailed, func(s *mvu.Store[Counter], cmd Take) error {
			return mvu.DispatchAll(context.Background(), mvu.To(s, cmd))
		})
		assert.Equal(rt, general, transcript(t, plays, middleware, detailed, mvu.Dispatch[Counter, Take]))
	})
}

func TestReadingAKeptCallsCommandDoesNotWrite(t *testing.T) {
	var wg sync.WaitGroup
	s := newCounter(t, newProvider(t, mvu.Use(around(func(c *mvu.Call, next mvu.Handler) error {
		c.Keep()
		wg.Go(func() { assert.IsType(t, Add{}, c.Command()) })
		return next(c)
	}))), "s")
	for i := range 100 {
		require.NoError(t, mvu.Dispatch(s, Add{By: i}))
	}
	wg.Wait()
}

func TestALateFollowUpDoesNotJoinTheNextCommand(t *testing.T) {
	var first *mvu.Call
	s := newCounter(t, newProvider(t, mvu.Use(around(func(c *mvu.Call, next mvu.Handler) error {
		if first == nil {
			first = c
		}
		return next(c)
	}))), "s")
	require.NoError(t, mvu.Dispatch(s, Add{By: 1}))
	first.FollowUp(mvu.To(s, Add{By: 100}))
	require.NoError(t, mvu.Dispatch(s, Add{By: 1}))
	assert.Equal(t, 2, s.State().N)
}
