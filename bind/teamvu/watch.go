package teamvu

import (
	"sync/atomic"

	tea "charm.land/bubbletea/v2"

	"github.com/pawl/pawl/mvu"
)

// Changed is the message that brings a source's value to a model. Render from
// Value and not from the source's State, which ignores time travel.
type Changed[T any] struct {
	Value  T
	Source mvu.Source[T] // tells apart the watches of one type

	next tea.Cmd
}

// Next returns the tea.Cmd that waits for a later value. Return it from Update,
// or no more come. If several models do so for one message, only one is heard.
func (c Changed[T]) Next() tea.Cmd { return c.next }

// Watch returns a tea.Cmd that gives the current value of a store, a selection or
// a derived value as a [Changed]. Each [Changed.Next] then gives the latest,
// skipping those that the model was too slow for, so a flood of changes keeps at
// most one message ahead of the user's keys. The watch ends with the link, or
// after the last value of a source that has closed.
func Watch[T any](l *Link, source mvu.Source[T]) tea.Cmd {
	return once(func() tea.Msg {
		w := &watch[T]{link: l, source: source, values: make(chan T), wanted: make(chan struct{}, 1)}
		l.mu.Lock()
		closed := l.closed
		if !closed {
			l.running.Go(w.run)
		}
		l.mu.Unlock()
		if closed {
			return nil
		}
		return w.receive()
	})
}

type watch[T any] struct {
	link   *Link
	source mvu.Source[T]
	values chan T
	wanted chan struct{}
}

// run takes a value from the source only when one is wanted, so it is never stale.
func (w *watch[T]) run() {
	defer close(w.values)
	ctx := w.link.watching
	for v := range w.source.Watch(ctx) {
		w.values <- v // receive is waiting, or about to
		select {
		case <-w.wanted:
		case <-ctx.Done():
		}
	}
}

func (w *watch[T]) receive() tea.Msg {
	v, ok := <-w.values
	if !ok {
		return nil
	}
	return Changed[T]{Value: v, Source: w.source, next: once(func() tea.Msg {
		w.wanted <- struct{}{}
		return w.receive()
	})}
}

// once keeps a watch to one message in flight: two could overtake each other.
func once(cmd tea.Cmd) tea.Cmd {
	var used atomic.Bool
	return func() tea.Msg {
		if used.Swap(true) {
			return nil
		}
		return cmd()
	}
}
