package mvutest

import (
	"context"
	"errors"
	"sync"

	"github.com/pawl/pawl/internal/guard"
	"github.com/pawl/pawl/mvu"
)

// recorder is the outermost middleware of a test's provider. It keeps what has
// happened until the test accounts for it.
type recorder struct {
	config

	mu        sync.Mutex
	opened    []string // the stores of config.restored that have opened
	inbox     []*entry // commands that the test has yet to receive, oldest first
	failures  []failure
	running   map[*effect]struct{}
	line      string            // of the test's latest step
	lines     map[uint64]string // by Seq, the line of the step that led to the command
	committed uint64            // the Seq of the latest command
}

// entry is a command with its outcome.
type entry struct {
	store      *mvu.Handle
	step       mvu.Step
	name       string
	payload    any
	prev, next any
	err        error
	line       string
}

// failure is an error that had no caller.
type failure struct {
	err error
	blame
}

// effect is one that is running.
type effect struct {
	mvu.EffectInfo
	blame
}

// blame leads to the line of the test that made something happen. It is looked
// up late, because an effect can start before its cause has been recorded.
type blame struct {
	cause  uint64
	latest string // the line of the latest step, for what has no cause
}

// ticket marks the context of a dispatch that this package makes, and brings
// the command's entry back.
type ticket struct {
	probe bool // only describe the command
	entry *entry
}

type ticketKey struct{}

var errProbe = errors.New("mvutest: the command was only looked at")

func (tk *ticket) dispatch(step mvu.Step) error {
	return mvu.DispatchAll(context.WithValue(context.Background(), ticketKey{}, tk), step)
}

func (r *recorder) Wrap(next mvu.Handler) mvu.Handler {
	return func(c *mvu.Call) error {
		tk, _ := c.Context().Value(ticketKey{}).(*ticket)
		if tk != nil && (c.Cause() != 0 || mvu.ProviderOf(c.Context()) != nil || tk.entry != nil) {
			tk = nil // inherited from the command that the test sent
		}
		if tk != nil && tk.probe {
			tk.entry = entryOf(c, nil)
			return errProbe
		}
		r.mu.Lock()
		reaction := c.Cause() > r.committed // its cause is in the same commit
		r.mu.Unlock()
		c.OnDone(func(c *mvu.Call, err error) {
			// A failed commit is told of once, by the command that began it.
			if err == nil || !reaction && !errors.Is(err, mvu.ErrConflict) {
				r.record(c, err, tk)
			}
		})
		return next(c)
	}
}

func (r *recorder) Committed(calls []*mvu.Call) {
	for _, c := range calls {
		if c.Origin() == mvu.Replicated {
			r.record(c, nil, nil)
		}
	}
}

func (r *recorder) record(c *mvu.Call, err error, tk *ticket) {
	e := entryOf(c, err)
	r.mu.Lock()
	defer r.mu.Unlock()
	from := blame{c.Cause(), r.line}
	e.line = r.lineOf(from)
	if err == nil {
		r.committed, r.lines[c.Seq()] = c.Seq(), e.line
	}
	switch {
	case tk != nil:
		tk.entry = e
	case isBug(err): // the sender may swallow it, and a lenient test would skip it
		r.failures = append(r.failures, failure{err, from})
	default:
		r.inbox = append(r.inbox, e)
	}
}

func entryOf(c *mvu.Call, err error) *entry {
	return &entry{store: c.Handle(), step: c.Step(), name: c.Name(), payload: c.Payload(), prev: c.Prev(), next: c.Next(), err: err}
}

// isBug tells a fault in the app's code from a rejection that it meant.
func isBug(err error) bool {
	_, impure := errors.AsType[*guard.Error](err)
	_, panicked := errors.AsType[*mvu.PanicError](err)
	return impure || panicked || errors.Is(err, mvu.ErrUnhandled)
}

// lineOf returns the line to blame. The caller holds mu.
func (r *recorder) lineOf(b blame) string {
	if b.cause == 0 {
		return b.latest
	}
	return r.lines[b.cause]
}

func (r *recorder) OpenStore(store *mvu.Handle, restore func(any, uint64) error) error {
	state, ok := r.restored[store.Name()]
	if !ok {
		return nil
	}
	r.mu.Lock()
	r.opened = append(r.opened, store.Name())
	r.mu.Unlock()
	return restore(state, 0)
}

func (r *recorder) WrapEffect(ctx context.Context, info mvu.EffectInfo, run func(context.Context) error) error {
	if r.inert {
		return nil
	}
	r.mu.Lock()
	e := &effect{info, blame{info.Cause, r.line}}
	r.running[e] = struct{}{}
	r.mu.Unlock()
	defer func() {
		r.mu.Lock()
		defer r.mu.Unlock()
		delete(r.running, e)
	}()
	return run(ctx)
}

func (r *recorder) onError(err error) {
	var cause uint64
	if failed, ok := errors.AsType[*mvu.EffectError](err); ok {
		cause = failed.Cause
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	r.failures = append(r.failures, failure{err, blame{cause, r.line}})
}
