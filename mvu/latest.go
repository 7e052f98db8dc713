package mvu

import (
	"context"
	"iter"
	"sync"
)

// latest turns a subscription into a stream that keeps only the newest value.
func latest[T any](ctx context.Context, subscribe func(context.Context, func(T), func()) func()) iter.Seq[T] {
	return func(yield func(T) bool) {
		box := mailbox[T]{ready: make(chan struct{}, 1)}
		defer subscribe(ctx, box.put, box.end)()
		for {
			select {
			case <-ctx.Done():
			case <-box.ready:
			}
			value, fresh, ended := box.take()
			if ctx.Err() != nil || (fresh && !yield(value)) || ended {
				return
			}
		}
	}
}

// mailbox holds one value, which a newer one replaces.
type mailbox[T any] struct {
	mu           sync.Mutex
	value        T
	fresh, ended bool
	ready        chan struct{}
}

func (m *mailbox[T]) put(value T) {
	m.mu.Lock()
	m.value, m.fresh = value, true
	m.mu.Unlock()
	m.signal()
}

func (m *mailbox[T]) end() {
	m.mu.Lock()
	m.ended = true
	m.mu.Unlock()
	m.signal()
}

func (m *mailbox[T]) signal() {
	select {
	case m.ready <- struct{}{}:
	default:
	}
}

func (m *mailbox[T]) take() (value T, fresh, ended bool) {
	m.mu.Lock()
	defer m.mu.Unlock()
	fresh, m.fresh = m.fresh, false
	return m.value, fresh, m.ended
}
