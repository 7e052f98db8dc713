package undo

import (
	"slices"
	"time"

	"github.com/pawl/pawl/internal/value"
	"github.com/pawl/pawl/mvu"
)

// version is the timeline as one commit leaves it.
type version[S any] struct {
	seq      uint64    // of the commit's last command to the store
	call     *mvu.Call // that command, while it is in flight
	timeline timeline[S]
}

// head returns the timeline that goes with the state which the next reducer
// gets. It is for middleware.
func (h *History[S]) head() timeline[S] {
	h.mu.Lock()
	defer h.mu.Unlock()
	// A commit that a journal has refused loses its Seq at once, but hears of
	// its outcome only after the commits before it are written.
	h.pending = slices.DeleteFunc(h.pending, func(v *version[S]) bool { return v.call.Seq() == 0 })
	if n := len(h.pending); n > 0 {
		return h.pending[n-1].timeline
	}
	return h.published.timeline
}

// prepare adds the version of a commit, which begins with a call to the store.
func (h *History[S]) prepare(calls []*mvu.Call) {
	v := &version[S]{call: calls[0], timeline: h.head()}
	if h.moving.call == v.call && v.call.IsSet() {
		v.timeline = h.moving.timeline
	} else {
		for _, c := range calls {
			if c.Handle() == h.store {
				v.call, v.timeline = c, h.record(v.timeline, c, calls[0].Seq())
			}
		}
	}
	h.moving, v.seq = resolved[S]{}, v.call.Seq()

	h.mu.Lock()
	defer h.mu.Unlock()
	h.pending = append(h.pending, v)
	v.call.OnDone(func(_ *mvu.Call, err error) {
		h.mu.Lock()
		defer h.mu.Unlock()
		h.pending = slices.DeleteFunc(h.pending, func(other *version[S]) bool { return other == v })
		if err == nil {
			h.published = version[S]{seq: v.seq, timeline: v.timeline}
		}
	})
}

// record returns tl after a command of the commit that began at Seq first.
func (h *History[S]) record(tl timeline[S], c *mvu.Call, first uint64) timeline[S] {
	prev, _ := c.Prev().(S) // fails only for a nil interface, which it then is
	next, _ := c.Next().(S)
	if value.Equal(prev, next) {
		return tl
	}
	change := Change[S]{Seq: c.Seq(), Cause: c.Cause(), Time: time.Now(), Name: c.Name(), Command: c.Command(), Prev: prev, Next: next}
	if h.opts.Skip != nil && h.opts.Skip(change) {
		return tl.carry(h.store, c.Step(), next)
	}
	if tl.last != nil && (tl.last.Seq >= first || h.opts.Group != nil && h.opts.Group(*tl.last, change)) {
		return tl.extend(change, c.Step())
	}
	return tl.push(change, c.Step(), h.opts.Limit)
}

// replicated empties the history after another node's command. Nothing is in
// flight then: the provider has failed it all, to be reduced again.
func (h *History[S]) replicated(seq uint64) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.published = version[S]{seq: seq}
}

// visible returns the status that goes with the published state. A state can be
// read just before middleware is told that it is published, so this goes by the
// store's own Seq.
func (h *History[S]) visible() Status {
	_, seq := h.store.State()
	h.mu.Lock()
	defer h.mu.Unlock()
	if seq <= h.published.seq {
		return h.published.timeline.status()
	}
	for _, v := range h.pending {
		if v.seq == seq {
			return v.timeline.status()
		}
	}
	// The commit came from another node, or from before Track.
	return Status{}
}
