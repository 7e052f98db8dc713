package main

import (
	"context"
	"strings"
	"time"

	"github.com/pawl/pawl/mvu"
	"github.com/pawl/pawl/mvu/task"
)

// Search is the state of a search box.
type Search struct {
	Query   string
	Results task.Value[[]string]
}

// Type says that the text in the box has changed.
type Type struct {
	mvu.Cmd[Search]
	Text string
}

// Stop gives up the search, and keeps what the box shows.
type Stop struct{ mvu.Cmd[Search] }

// Index is the slow service that answers a query.
type Index interface {
	Find(ctx context.Context, query string) ([]string, error)
}

const (
	pause     = 300 * time.Millisecond // in the typing, before the index is asked
	searching = "searching"            // the key of the pause and the request together
)

var results = task.New("results", func(s *Search) *task.Value[[]string] { return &s.Results })

// NewSearch adds a search box to p, which must provide an [Index].
func NewSearch(p *mvu.Provider) (*mvu.Store[Search], error) {
	return mvu.NewStore(p, "search", Search{}, results, mvu.Update(typed), mvu.Update(stopped))
}

func typed(s Search, c Type) (Search, mvu.Effect[Search], error) {
	s.Query = c.Text
	query := strings.TrimSpace(c.Text)
	if query == "" {
		s.Results = task.Value[[]string]{}
		return s, mvu.Cancel[Search](searching), nil
	}
	s, find, err := results.Restart(s, func(ctx context.Context) ([]string, error) {
		index, err := mvu.Service[Index](mvu.ProviderOf(ctx))
		if err != nil {
			return nil, err
		}
		return index.Find(ctx, query)
	})
	// Each keystroke cancels the pause or the request before it, so an old
	// answer can never overwrite a newer one.
	return s, mvu.Debounce(searching, pause, find), err
}

func stopped(s Search, _ Stop) (Search, mvu.Effect[Search], error) {
	s, abort, err := results.Abort(s)
	return s, mvu.Batch(abort, mvu.Cancel[Search](searching)), err
}
