package mvu

import (
	"context"
	"time"
)

// period is the time after a throttled effect started. It belongs to the store
// and not to that effect, which may be cancelled sooner. Everything here runs
// under the head lock.
type period struct {
	timer   *time.Timer
	waiting func(start bool) // the last effect to come during it, if any
}

func (j *job) startThrottle(ctx context.Context, node *effect, keys *keyed, done func(bool)) {
	h, key := j.store, node.name
	p := h.periods[key]
	if p == nil {
		h.beginPeriod(key, node.period)
		j.start(ctx, node.parts[0], keys, done)
		return
	}
	dropped := p.waiting
	p.waiting = func(start bool) {
		if start {
			j.start(ctx, node, keys, done)
		} else {
			done(false)
		}
	}
	if dropped != nil {
		dropped(false)
	}
}

func (h *Handle) beginPeriod(key string, d time.Duration) {
	if h.periods == nil {
		h.periods = map[string]*period{}
	}
	p := new(period)
	h.periods[key] = p
	p.timer = time.AfterFunc(d, func() {
		h.engine.head.Lock()
		defer h.engine.head.Unlock()
		if h.periods[key] == p {
			h.endPeriod(key, true)
		}
	})
}

// endPeriod ends the key's period, if any, and starts or drops what waits.
func (h *Handle) endPeriod(key string, start bool) {
	p := h.periods[key]
	if p == nil {
		return
	}
	p.timer.Stop()
	delete(h.periods, key)
	if p.waiting != nil {
		p.waiting(start)
	}
}
