package mvu

import (
	"context"
	"errors"

	"github.com/pawl/pawl/internal/goroutine"
)

// leaf is a running Run.
type leaf struct {
	lineage lineage
	job     *job
	name    string
	keys    *keyed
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
			l.fail(outer, err)
		}
	}()
	err = l.call(ctx, info, node, e.wrappers)
	returned = true
}

func (l *leaf) fail(ctx context.Context, err error) {
	h := l.job.store
	h.engine.fail(ctx, l.lineage.waiter, &EffectError{Store: h.name, Effect: l.name, Command: l.job.command, Cause: l.lineage.cause, Err: err})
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
