package teamvu_test

import (
	"context"
	"io"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	tea "charm.land/bubbletea/v2"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/bind/teamvu"
	"github.com/pawl/pawl/mvu"
)

func TestWatchGivesTheCurrentValueAndThenTheLatest(t *testing.T) {
	link, text := setUp(t)
	length := mvu.Select(text, func(s string) int { return len(s) })
	first := teamvu.Watch(link, length)().(teamvu.Changed[int])
	assert.Zero(t, first.Value)
	assert.Same(t, length, first.Source)

	for range 1000 {
		require.NoError(t, mvu.Dispatch(text, Type{Text: "a"}))
	}
	require.NoError(t, text.Handle().Provider().Idle(t.Context()))
	second := first.Next()().(teamvu.Changed[int])
	assert.Equal(t, 1000, second.Value)
	assert.Nil(t, first.Next()(), "a second model that asks does not fork the watch")

	require.NoError(t, text.Close())
	assert.Nil(t, second.Next()())
}

func TestWatchFollowsTimeTravel(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		link, text := setUp(t)
		p := text.Handle().Provider()
		past := p.Snapshot()
		require.NoError(t, mvu.Dispatch(text, Type{Text: "now"}))
		msg := teamvu.Watch(link, text)().(teamvu.Changed[string])
		require.NoError(t, p.Travel(past))
		msg = msg.Next()().(teamvu.Changed[string])
		assert.Empty(t, msg.Value)
		p.Resume()
		assert.Equal(t, "now", msg.Next()().(teamvu.Changed[string]).Value)
	})
}

func TestCloseEndsWatchesWhereverTheyAre(t *testing.T) {
	synctest.Test(t, func(t *testing.T) { // which fails if a goroutine is left
		link, text := setUp(t)
		unstarted := teamvu.Watch(link, text)
		abandoned := teamvu.Watch(link, text)().(teamvu.Changed[string])
		waiting, ended := teamvu.Watch(link, text)().(teamvu.Changed[string]).Next(), make(chan tea.Msg)
		go func() { ended <- waiting() }()
		synctest.Wait()
		require.NoError(t, link.Close())
		assert.Nil(t, <-ended)
		assert.Nil(t, abandoned.Next()())
		assert.Nil(t, unstarted())
	})
}

// typist dispatches each key, and also answers each value of a flooded store by
// dispatching straight from Update. It quits when it has seen the whole text.
type typist struct {
	link      *teamvu.Link
	text      *mvu.Store[string]
	flood     *mvu.Store[int]
	want      string
	seen      int
	backwards bool
}

func increment(n int) int { return n + 1 }

func (m typist) Init() tea.Cmd {
	return tea.Batch(teamvu.Watch(m.link, m.text), teamvu.Watch(m.link, m.flood))
}

func (m typist) Update(msg tea.Msg) (tea.Model, tea.Cmd) {
	switch msg := msg.(type) {
	case tea.KeyPressMsg:
		return m, m.link.Dispatch(mvu.To(m.text, Type{Text: msg.Text}))
	case teamvu.Changed[int]:
		m.seen, m.backwards = msg.Value, m.backwards || msg.Value < m.seen
		if mvu.Set(m.flood, "answer", increment) != nil {
			return m, tea.Interrupt
		}
		return m, msg.Next()
	case teamvu.Changed[string]:
		if len(msg.Value) == len(m.want) {
			return m, tea.Quit
		}
		return m, msg.Next()
	}
	return m, nil
}

func (typist) View() tea.View { return tea.NewView("") }

func TestRealProgramUnderAFlood(t *testing.T) {
	link, text := setUp(t)
	flood, err := mvu.NewStore(text.Handle().Provider(), "flood", 0)
	require.NoError(t, err)
	ctx, stop := context.WithTimeout(t.Context(), time.Minute) // turns a deadlock into a failure
	var flooders sync.WaitGroup
	defer flooders.Wait()
	defer stop()
	for range 4 {
		flooders.Go(func() {
			for ctx.Err() == nil {
				assert.NoError(t, mvu.Set(flood, "flood", increment))
			}
		})
	}

	keys := strings.Repeat("abcdefghijklmnopqrstuvwxyz", 10)
	final, err := tea.NewProgram(typist{link: link, text: text, flood: flood, want: keys},
		tea.WithContext(ctx), tea.WithInput(strings.NewReader(keys)), tea.WithOutput(io.Discard), tea.WithoutSignalHandler()).Run()
	require.NoError(t, err)
	assert.Equal(t, keys, text.State())
	assert.Positive(t, final.(typist).seen)
	assert.False(t, final.(typist).backwards)
}
