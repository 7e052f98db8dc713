// Package teamvu connects Bubble Tea v2 models to stores.
//
// A model holds a [Link]. It starts a [Watch] in Init, keeps the value of each
// [Changed] message for its View, and changes stores with [Link.Dispatch].
// Neither direction makes Update wait, and no store waits for Update, so the two
// cannot deadlock.
package teamvu

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"slices"
	"sync"

	tea "charm.land/bubbletea/v2"

	"github.com/pawl/pawl/mvu"
)

// maxQueued bounds the dispatches that wait behind a slow store.
const maxQueued = 10_000

// ErrBusy means that a dispatch was refused, because 10,000 were already waiting.
var ErrBusy = errors.New("teamvu: too many commands are waiting: dispatch less often, or pass many steps to one Dispatch")

// Failed is the message for a dispatch that failed. One that succeeds has no
// message of its own: the change arrives as [Changed].
type Failed struct {
	Err error // as the dispatch returned it, or ErrBusy
}

// Link owns the watches and the queued commands of one model, since Bubble Tea
// neither orders a program's tea.Cmds nor stops them when it ends. It is safe to
// use from any goroutine.
type Link struct {
	ctx         context.Context // for commands, which outlive the watches
	watching    context.Context
	stopWatches context.CancelFunc
	running     sync.WaitGroup

	mu     sync.Mutex
	queue  []request // the first is being dispatched
	closed bool
	late   []error // of the commands that Close waited for
}

type request struct {
	run    func(context.Context) error
	result chan error
}

// NewLink returns a link whose commands are dispatched with ctx. If ctx ends, so
// do its watches, and its commands are refused. Close it when the program ends.
func NewLink(ctx context.Context) *Link {
	l := &Link{ctx: ctx}
	l.watching, l.stopWatches = context.WithCancel(ctx)
	return l
}

// Dispatch queues steps, made with [mvu.To], as one commit, and returns at once.
// A link commits in the order of the calls to Dispatch, whenever their tea.Cmds
// run. Return the tea.Cmd from Update, to get a [Failed] if the commit fails. It
// ends when the outcome is known, so tea.Sequence can wait for it.
func (l *Link) Dispatch(steps ...mvu.Step) tea.Cmd {
	steps = slices.Clone(steps)
	return l.Do(func(ctx context.Context) error { return mvu.DispatchAll(ctx, steps...) })
}

// Do is [Link.Dispatch] for a function that dispatches, such as the Undo method of
// an undo.History. It takes its turn in the same queue, so slow work belongs in
// an effect. A panic becomes an [mvu.PanicError].
func (l *Link) Do(fn func(context.Context) error) tea.Cmd {
	result := make(chan error, 1)
	if err := l.enqueue(request{fn, result}); err != nil {
		result <- err
	}
	return sync.OnceValue(func() tea.Msg {
		if err := <-result; err != nil {
			return Failed{err}
		}
		return nil
	})
}

func (l *Link) enqueue(r request) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	switch {
	case l.closed:
		return fmt.Errorf("teamvu: the link takes no more commands: close it after the program has ended: %w", mvu.ErrClosed)
	case len(l.queue) == maxQueued:
		return ErrBusy
	}
	if l.queue = append(l.queue, r); len(l.queue) == 1 {
		l.running.Go(func() { l.drain(r) })
	}
	return nil
}

var errGoexit = errors.New("runtime.Goexit was called")

// drain dispatches r, which is first in the queue, and all that join it. A panic
// out here would leave the terminal in raw mode, and a Goexit the queue stuck.
func (l *Link) drain(r request) {
	more := true
	defer func() {
		if !more {
			return
		}
		v := recover()
		if v == nil {
			v = errGoexit
		}
		if next, more := l.finish(&mvu.PanicError{In: "teamvu.Link.Do", Value: v, Stack: debug.Stack()}); more {
			l.running.Go(func() { l.drain(next) })
		}
	}()
	for more {
		err := l.ctx.Err()
		if err == nil {
			err = r.run(l.ctx)
		}
		r, more = l.finish(err)
	}
}

// finish gives the first request its outcome, and returns the one after it.
func (l *Link) finish(err error) (next request, more bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.queue[0].result <- err
	if l.closed && err != nil {
		l.late = append(l.late, err)
	}
	l.queue[0] = request{}
	if l.queue = l.queue[1:]; len(l.queue) == 0 {
		return request{}, false
	}
	return l.queue[0], true
}

// Close ends the link's watches, and waits for its queued commands, so that what
// the user did just before quitting is kept. It returns the errors of those that
// fail meanwhile. Call it before closing the provider, and not from an observer.
// Closing twice is harmless.
func (l *Link) Close() error {
	l.mu.Lock()
	l.closed = true
	l.mu.Unlock()
	l.stopWatches()
	l.running.Wait()
	return errors.Join(l.late...)
}
