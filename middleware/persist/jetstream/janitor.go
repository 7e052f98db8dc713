package jetstream

import (
	"context"
	"slices"
	"sync"
	"time"
)

// janitor does chores in the background, one at a time, each when it is due. It has
// a goroutine only while there are any. A chore that fails or is never done costs
// space, until a later compaction makes up for it.
type janitor struct {
	report func(error)
	ctx    context.Context
	cancel context.CancelFunc
	wake   chan struct{}
	worker sync.WaitGroup

	mu                sync.Mutex
	chores            []chore // in the order in which they are due
	running, finished bool
}

type chore struct {
	due time.Time
	do  func(context.Context) error
}

func newJanitor(report func(error)) *janitor {
	j := &janitor{report: report, wake: make(chan struct{}, 1)}
	j.ctx, j.cancel = context.WithCancel(context.Background())
	return j
}

func (j *janitor) later(d time.Duration, do func(context.Context) error) {
	j.mu.Lock()
	defer j.mu.Unlock()
	c := chore{time.Now().Add(d), do}
	i, _ := slices.BinarySearchFunc(j.chores, c.due, func(c chore, due time.Time) int {
		if c.due.After(due) {
			return 1
		}
		return -1
	})
	j.chores = slices.Insert(j.chores, i, c)
	if !j.running && !j.finished {
		j.running = true
		j.worker.Go(j.work)
	}
	j.rouse()
}

func (j *janitor) rouse() {
	select {
	case j.wake <- struct{}{}:
	default:
	}
}

func (j *janitor) work() {
	j.mu.Lock()
	defer j.mu.Unlock()
	for len(j.chores) > 0 && j.ctx.Err() == nil {
		next := j.chores[0]
		if wait := time.Until(next.due); wait > 0 && !j.finished {
			j.mu.Unlock()
			select {
			case <-j.wake:
			case <-time.After(wait):
			}
			j.mu.Lock()
			continue
		}
		j.chores = j.chores[1:]
		j.mu.Unlock()
		if err := next.do(j.ctx); err != nil {
			j.report(err)
		}
		j.mu.Lock()
	}
	j.running = false
}

// finish does the chores that are left at once, for as long as limit.
func (j *janitor) finish(limit time.Duration) {
	j.mu.Lock()
	j.finished = true
	j.mu.Unlock()
	j.rouse()
	defer j.cancel()
	defer time.AfterFunc(limit, j.cancel).Stop()
	j.worker.Wait()
}
