package main

import (
	"context"
	"errors"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/mvu"
	"github.com/pawl/pawl/mvu/mvutest"
	"github.com/pawl/pawl/mvu/task"
)

// indexFunc is a function that serves as an Index.
type indexFunc func(ctx context.Context, query string) ([]string, error)

func (f indexFunc) Find(ctx context.Context, query string) ([]string, error) { return f(ctx, query) }

var echo = indexFunc(func(_ context.Context, query string) ([]string, error) { return []string{query}, nil })

func setUp(t *testing.T, index Index) (*mvu.Provider, *mvu.Store[Search]) {
	p := mvutest.NewProvider(t)
	mvu.Provide(p, index)
	search, err := NewSearch(p)
	require.NoError(t, err)
	return p, search
}

func loading(query string) func(*Search) {
	return func(s *Search) { s.Query, s.Results.Status = query, task.Loading }
}

func TestOnlyAPauseInTheTypingSearches(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := mvutest.NewProvider(t)
		mvu.Provide[Index](p, echo)
		search, err := NewSearch(p)
		require.NoError(t, err)

		mvutest.Send(t, search, Type{Text: "p"}, func(s *Search) {
			s.Query = "p"
			s.Results.Status = task.Loading
		})
		mvutest.Advance(t, p, 299*time.Millisecond)
		mvutest.Send(t, search, Type{Text: "pe"}, func(s *Search) { s.Query = "pe" })
		mvutest.Advance(t, p, 299*time.Millisecond)
		mvutest.Advance(t, p, time.Millisecond)
		mvutest.Receive(t, search, results.Succeeded([]string{"pe"}), func(s *Search) {
			s.Results.Status = task.Success
			s.Results.Data = []string{"pe"}
		})
	})
}

func TestALateAnswerIsDropped(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		late := make(chan struct{})
		p, search := setUp(t, indexFunc(func(ctx context.Context, query string) ([]string, error) {
			if query == "old" {
				<-late // and not its context
			}
			return echo(ctx, query)
		}))
		mvutest.Send(t, search, Type{Text: "old"}, loading("old"))
		mvutest.Advance(t, p, pause)
		mvutest.Send(t, search, Type{Text: "new"}, loading("new"))
		mvutest.Advance(t, p, pause)
		mvutest.Receive(t, search, results.Succeeded([]string{"new"}), func(s *Search) {
			s.Results = task.Value[[]string]{Status: task.Success, Data: []string{"new"}}
		})
		assert.Equal(t, []string{"results"}, mvutest.Running(t, search))
		close(late) // the test would fail if a command came of this
	})
}

func TestStoppingOrClearingCancels(t *testing.T) {
	hangs := indexFunc(func(ctx context.Context, _ string) ([]string, error) { <-ctx.Done(); return nil, ctx.Err() })
	for name, wait := range map[string]time.Duration{"the pause": pause / 2, "the request": pause} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				p, search := setUp(t, hangs)
				mvutest.Send(t, search, Type{Text: "p"}, loading("p"))
				mvutest.Advance(t, p, wait)
				mvutest.Send(t, search, Stop{}, func(s *Search) { s.Results.Status = task.Aborted })
				assert.Empty(t, mvutest.Running(t, search))

				mvutest.Send(t, search, Type{Text: "pe"}, loading("pe"))
				mvutest.Advance(t, p, wait)
				mvutest.Send(t, search, Type{Text: " "}, func(s *Search) { *s = Search{Query: " "} })
			})
		})
	}
}

func TestAFailureIsShown(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		offline := errors.New("offline")
		p, search := setUp(t, indexFunc(func(context.Context, string) ([]string, error) { return nil, offline }))
		mvutest.Send(t, search, Type{Text: "p"}, loading("p"))
		mvutest.Advance(t, p, pause)
		mvutest.Receive(t, search, results.Failed(offline), func(s *Search) { s.Results.Status, s.Results.Err = task.Error, "offline" })
		assert.Equal(t, `"p": failed: offline`, view(search.State()))
	})
}
