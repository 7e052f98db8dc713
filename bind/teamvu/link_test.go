package teamvu_test

import (
	"context"
	"errors"
	"runtime"
	"slices"
	"testing"
	"testing/synctest"

	tea "charm.land/bubbletea/v2"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"github.com/pawl/pawl/bind/teamvu"
	"github.com/pawl/pawl/mvu"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

type Type struct {
	mvu.Cmd[string]
	Text string
}

var errEmpty = errors.New("nothing was typed")

func setUp(t *testing.T) (*teamvu.Link, *mvu.Store[string]) {
	t.Helper()
	p := mvu.NewProvider()
	text, err := mvu.NewStore(p, "text", "", mvu.Try(func(s string, c Type) (string, error) {
		if c.Text == "" {
			return s, errEmpty
		}
		return s + c.Text, nil
	}))
	require.NoError(t, err)
	link := teamvu.NewLink(context.Background())
	t.Cleanup(func() {
		_ = link.Close() // the tests that expect an error check it
		assert.NoError(t, p.Close())
	})
	return link, text
}

// block holds up the link's queue until the result is called.
func block(link *teamvu.Link) (release func()) {
	gate := make(chan struct{})
	link.Do(func(context.Context) error { <-gate; return nil })
	return func() { close(gate) }
}

func TestCommandsKeepTheirOrderWhateverTheirCmdsDo(t *testing.T) {
	link, text := setUp(t)
	release := block(link)
	var cmds []tea.Cmd
	for _, letter := range "abcdefgh" {
		cmds = append(cmds, link.Dispatch(mvu.To(text, Type{Text: string(letter)})))
	}
	assert.Empty(t, text.State(), "Dispatch does not wait")
	release()
	for _, cmd := range slices.Backward(cmds) {
		assert.Nil(t, cmd())
	}
	assert.Equal(t, "abcdefgh", text.State())
}

func TestFailuresBecomeMessages(t *testing.T) {
	link, text := setUp(t)
	assert.Equal(t, teamvu.Failed{Err: errEmpty}, link.Dispatch(mvu.To(text, Type{Text: "a"}), mvu.To(text, Type{}))())
	assert.ErrorContains(t, link.Do(func(context.Context) error { panic("oops") })().(teamvu.Failed).Err, "panic in teamvu.Link.Do: oops")
	assert.Nil(t, link.Dispatch(mvu.To(text, Type{Text: "b"}))())
	assert.Equal(t, "b", text.State())
	assert.NoError(t, link.Close(), "these were reported already")
}

func TestAReducerThatExitsItsGoroutineDoesNotEndTheQueue(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		link, text := setUp(t)
		release := block(link)
		exit := link.Do(func(context.Context) error {
			return mvu.Set(text, "exit", func(s string) string { runtime.Goexit(); return s })
		})
		next := link.Dispatch(mvu.To(text, Type{Text: "a"}))
		release()
		assert.ErrorContains(t, exit().(teamvu.Failed).Err, "Goexit")
		assert.Nil(t, next())
		assert.Equal(t, "a", text.State())
	})
}

func TestQueueIsBounded(t *testing.T) {
	link, text := setUp(t)
	release := block(link)
	for range 9_999 {
		link.Dispatch(mvu.To(text, Type{Text: "a"}))
	}
	assert.Equal(t, teamvu.Failed{Err: teamvu.ErrBusy}, link.Dispatch(mvu.To(text, Type{Text: "b"}))())
	release()
	require.NoError(t, link.Close())
	assert.Len(t, text.State(), 9_999)
}

func TestCloseFinishesTheQueue(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		link, text := setUp(t)
		release := block(link)
		link.Dispatch(mvu.To(text, Type{}))
		link.Dispatch(mvu.To(text, Type{Text: "last words"}))
		go func() { synctest.Wait(); release() }()
		assert.ErrorIs(t, link.Close(), errEmpty)
		assert.ErrorIs(t, link.Dispatch(mvu.To(text, Type{Text: "!"}))().(teamvu.Failed).Err, mvu.ErrClosed)
		assert.Equal(t, "last words", text.State())
	})
}

func TestContextEndsTheLink(t *testing.T) {
	_, text := setUp(t)
	ctx, cancel := context.WithCancel(t.Context())
	link := teamvu.NewLink(ctx)
	first := teamvu.Watch(link, text)().(teamvu.Changed[string])
	cancel()
	assert.Nil(t, first.Next()())
	assert.Equal(t, teamvu.Failed{Err: context.Canceled}, link.Dispatch(mvu.To(text, Type{Text: "a"}))())
	assert.Equal(t, teamvu.Failed{Err: context.Canceled}, link.Do(func(context.Context) error { return nil })())
	assert.NoError(t, link.Close())
}
