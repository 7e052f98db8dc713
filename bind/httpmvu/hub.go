package httpmvu

import (
	"context"
	"sync"
	"sync/atomic"

	"github.com/pawl/pawl/mvu"
)

// hub shares one watch of a source among the clients of a stream, for as long as
// there are any.
type hub[T any] struct {
	source mvu.Source[T]
	encode func(T) event

	mu   sync.Mutex
	feed *feed
}

// feed is one watch. It keeps only the latest frame, so it waits for no client.
type feed struct {
	latest  atomic.Pointer[frame]
	stop    context.CancelFunc
	clients int // guarded by the hub's mu
}

// frame is one value of the source.
type frame struct {
	// event encodes the value when the first client asks, so one that all clients
	// skip costs nothing. It is nil until the source has given a value.
	event    func() event
	final    bool          // the source has closed
	replaced chan struct{} // closed when there is a newer frame
}

func (h *hub[T]) join() *feed {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.feed == nil {
		ctx, stop := context.WithCancel(context.Background())
		h.feed = &feed{stop: stop}
		h.feed.latest.Store(&frame{replaced: make(chan struct{})})
		go h.watch(ctx, h.feed)
	}
	h.feed.clients++
	return h.feed
}

func (h *hub[T]) leave(f *feed) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if f.clients--; f.clients == 0 {
		f.stop()
		h.feed = nil
	}
}

func (h *hub[T]) watch(ctx context.Context, f *feed) {
	for v := range h.source.Watch(ctx) {
		f.publish(&frame{event: sync.OnceValue(func() event { return h.encode(v) })})
	}
	f.publish(&frame{event: f.latest.Load().event, final: true})
}

func (f *feed) publish(next *frame) {
	next.replaced = make(chan struct{})
	close(f.latest.Swap(next).replaced)
}
