package mvu

import (
	"context"
	"errors"
	"slices"

	"github.com/pawl/pawl/internal/goroutine"
)

// job is one effect tree that is running. Only its Runs have goroutines. The
// rest of the tree unfolds under the head lock, so that starting and cancelling
// have their place in the order of commits.
type job struct {
	store    *Handle
	lineage  lineage
	command  string          // the name of the command that started it
	causeCtx context.Context // dropped at the end, or a polling loop would keep all its ancestors
	standing bool
	cancel   context.CancelFunc
}

// keyed is a running Latest.
type keyed struct {
	key    string
	cancel context.CancelFunc
	outer  *keyed
}

// leaf is a running Run.
type leaf struct {
	lineage lineage
	job     *job
	name    string
	keys    *keyed
}

// startEffect starts what a committed call's reducer returned.
func (e *engine) startEffect(c *Call) {
	if c.effect != nil {
		e.startJob(&job{store: c.store, lineage: c.descendants(), command: c.Name(), causeCtx: c.ctx}, c.effect)
	}
}

// startJob runs tree as j. The caller holds the head lock.
func (e *engine) startJob(j *job, tree *effect) {
	h := j.store
	ctx, cancel := context.WithCancel(j.lineage.values)
	j.cancel = cancel
	if h.closed {
		cancel()
		return
	}
	if h.jobs == nil {
		h.jobs, h.keyed = map[*job]struct{}{}, map[string]*keyed{}
	}
	h.jobs[j] = struct{}{}
	e.countJob(j, +1)
	j.start(ctx, tree, nil, func(bool) {
		cancel()
		j.causeCtx = nil
		delete(h.jobs, j)
		e.countJob(j, -1)
	})
}

func (e *engine) countJob(j *job, delta int) {
	if j.standing {
		return
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	e.jobs += delta
	if w := j.lineage.waiter; w != nil {
		w.jobs += delta
	}
	if delta < 0 {
		e.wake()
	}
}

// start runs one node within the given keys. It calls done once, under the head
// lock, with whether the node ran to its end without a failure.
func (j *job) start(ctx context.Context, node *effect, keys *keyed, done func(ok bool)) {
	if ctx.Err() != nil {
		done(false)
		return
	}
	switch node.kind {
	case runKind:
		j.startRun(ctx, node, keys, done)
	case batchKind:
		left, allOK := len(node.parts), true
		for _, part := range node.parts {
			j.start(ctx, part, keys, func(ok bool) {
				allOK = allOK && ok
				if left--; left == 0 {
					done(allOK)
				}
			})
		}
	case sequenceKind:
		j.startSequence(ctx, node.parts, keys, done)
	case latestKind:
		j.startLatest(ctx, node, keys, done)
	case cancelKind:
		j.store.cancelKey(node.name)
		done(true)
	}
}

func (j *job) startSequence(ctx context.Context, parts []*effect, keys *keyed, done func(bool)) {
	j.start(ctx, parts[0], keys, func(ok bool) {
		if !ok || len(parts) == 1 {
			done(ok)
			return
		}
		j.startSequence(ctx, parts[1:], keys, done)
	})
}

func (j *job) startLatest(ctx context.Context, node *effect, keys *keyed, done func(bool)) {
	for k := keys; k != nil; k = k.outer {
		if k.key == node.name { // it already runs under this key, and must not cancel itself
			j.start(ctx, node.parts[0], keys, done)
			return
		}
	}
	h := j.store
	h.cancelKey(node.name)
	ctx, cancel := context.WithCancel(ctx)
	k := &keyed{key: node.name, cancel: cancel, outer: keys}
	h.keyed[k.key] = k
	j.start(ctx, node.parts[0], k, func(ok bool) {
		cancel()
		if h.keyed[k.key] == k {
			delete(h.keyed, k.key)
		}
		done(ok)
	})
}

func (h *Handle) cancelKey(key string) {
	if k := h.keyed[key]; k != nil {
		k.cancel()
		delete(h.keyed, key)
	}
}

// cancelPending reports whether a commit that is being written might cancel l.
// Its commands then have to wait: they must not be reduced after the cancel,
// and must not be lost if the write fails.
func (e *engine) cancelPending(l *leaf) bool {
	if l == nil {
		return false
	}
	for k := l.keys; k != nil; k = k.outer {
		for _, c := range e.pending {
			if slices.ContainsFunc(c.calls, func(call *Call) bool {
				return call.store == l.job.store && call.effect.mentions(k.key)
			}) {
				return true
			}
		}
	}
	return false
}

func (j *job) startRun(ctx context.Context, node *effect, keys *keyed, done func(bool)) {
	h, e := j.store, j.store.engine
	l := &leaf{lineage: j.lineage, job: j, name: node.name, keys: keys}
	l.lineage.from = l
	info := EffectInfo{Store: h.name, Name: l.name, Cause: j.lineage.cause, CauseContext: j.causeCtx, Standing: j.standing}
	e.mu.Lock()
	if h.leaves == nil {
		h.leaves = map[*leaf]struct{}{}
	}
	h.leaves[l] = struct{}{}
	e.mu.Unlock()
	go l.run(ctx, info, node, done)
}

// run is the goroutine of a Run.
func (l *leaf) run(outer context.Context, info EffectInfo, node *effect, done func(bool)) {
	h, e, self := l.job.store, l.job.store.engine, goroutine.Current()
	ctx, cancel := context.WithCancel(context.WithValue(outer, leafKey{}, l))
	e.mu.Lock()
	e.effects[self] = l
	e.mu.Unlock()

	var err error
	defer func() {
		e.head.LockAs(self)
		defer e.head.Unlock()
		done(err == nil && outer.Err() == nil)
		e.mu.Lock()
		defer e.mu.Unlock()
		delete(e.effects, self)
		delete(h.leaves, l)
		e.wake()
	}()
	returned := false
	defer func() {
		if !returned {
			err = panicked(recover(), "effect", h.name, l.job.command)
		}
		cancel()
		if err != nil && (outer.Err() == nil || !onlyCancelled(err)) {
			e.fail(outer, l.lineage.waiter, &EffectError{Store: h.name, Effect: l.name, Command: l.job.command, Cause: info.Cause, Err: err})
		}
	}()
	err = l.call(ctx, info, node, e.wrappers)
	returned = true
}

// call runs the Run's function inside the wrappers.
func (l *leaf) call(ctx context.Context, info EffectInfo, node *effect, wrappers []EffectWrapper) error {
	if len(wrappers) > 0 {
		return wrappers[0].WrapEffect(ctx, info, func(ctx context.Context) error {
			return l.call(ctx, info, node, wrappers[1:])
		})
	}
	return protect("effect", info.Store, l.job.command, func() error {
		return node.fn(ctx, func(cmd any) error { return DispatchAll(ctx, l.job.store.To(cmd)) })
	})
}

// onlyCancelled reports whether err is what a cancelled effect should return.
func onlyCancelled(err error) bool {
	var p *PanicError
	return !errors.As(err, &p) && (errors.Is(err, context.Canceled) || errors.Is(err, ErrClosed))
}
