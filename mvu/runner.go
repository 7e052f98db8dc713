package mvu

import (
	"context"
	"slices"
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
	alive    func(*Call) bool // if set, the job ends at the first command for which it is false
	cancel   context.CancelFunc
}

// newJob returns a job for a store. cause is nil if no command led to it.
func newJob(h *Handle, cause *Call) *job {
	if cause == nil {
		return &job{store: h, lineage: lineage{values: context.Background()}, causeCtx: context.Background()}
	}
	return &job{store: h, lineage: cause.descendants(), command: cause.Name(), causeCtx: cause.ctx}
}

// keyed is a running part of a job that a later command can cancel: by its key,
// or, if alive is set, by leaving a state in which it has no place.
type keyed struct {
	key    string
	alive  func(*Call) bool
	cancel context.CancelFunc
	outer  *keyed
}

// within reports whether k, or something around it, has the key.
func (k *keyed) within(key string) bool {
	return k != nil && (k.alive == nil && k.key == key || k.outer.within(key))
}

// threatenedBy reports whether committing the call might cancel k.
func (k *keyed) threatenedBy(c *Call) bool {
	if k.alive != nil {
		return c.reduced && !k.alive(c)
	}
	return c.effect.mentions(k.key)
}

// startEffect brings a store's effects into line with a committed call.
func (e *engine) startEffect(c *Call) {
	if len(c.store.guarded) > 0 { // even an empty range over a map costs a call
		c.store.cancelOrphans(c)
	}
	if c.extras != nil && c.extras.wanted != nil && !c.partial {
		e.subscribe(c.store, c.extras.wanted, c)
	}
	if c.effect != nil {
		e.startJob(newJob(c.store, c), c.effect)
	}
}

// cancelOrphans cancels the effects that have no place in the state after c.
func (h *Handle) cancelOrphans(c *Call) {
	for k := range h.guarded {
		if !k.alive(c) {
			k.cancel()
			delete(h.guarded, k)
		}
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
		h.jobs, h.keyed, h.guarded = map[*job]struct{}{}, map[string]*keyed{}, map[*keyed]struct{}{}
	}
	h.jobs[j] = struct{}{}
	e.countJob(j, +1)
	done := func(bool) {
		cancel()
		j.causeCtx = nil
		delete(h.jobs, j)
		e.countJob(j, -1)
	}
	if j.alive != nil {
		j.startWhile(ctx, tree, nil, done, j.alive)
	} else {
		j.start(ctx, tree, nil, done)
	}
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
		j.store.endPeriod(node.name, false)
		done(true)
	case throttleKind:
		j.startThrottle(ctx, node, keys, done)
	case whileKind:
		j.startWhile(ctx, node.parts[0], keys, done, func(c *Call) bool { return j.holds(node, c.Next()) })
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
	if keys.within(node.name) { // it must not cancel itself
		j.start(ctx, node.parts[0], keys, done)
		return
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

func (j *job) startWhile(ctx context.Context, node *effect, keys *keyed, done func(bool), alive func(*Call) bool) {
	ctx, cancel := context.WithCancel(ctx)
	k := &keyed{alive: alive, cancel: cancel, outer: keys}
	j.store.guarded[k] = struct{}{}
	j.start(ctx, node, k, func(ok bool) {
		cancel()
		delete(j.store.guarded, k)
		done(ok)
	})
}

// holds asks the app's code whether a whileKind may go on. A panic says no.
func (j *job) holds(node *effect, state any) (ok bool) {
	if err := protect("EachFunc", j.store.name, "", func() error { ok = node.holds(state); return nil }); err != nil {
		j.store.engine.report(err)
	}
	return ok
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
				return call.store == l.job.store && k.threatenedBy(call)
			}) {
				return true
			}
		}
	}
	return false
}
