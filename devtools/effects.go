package devtools

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"time"

	"github.com/pawl/pawl/mvu"
)

// Effect is one run of an effect.
type Effect struct {
	ID        uint64        `json:"id"` // what it sends has this as [Entry].EffectID
	Store     string        `json:"store"`
	Name      string        `json:"name"`
	Cause     uint64        `json:"cause,omitempty"`    // the Seq of the command that started it
	Standing  bool          `json:"standing,omitempty"` // it is one of the store's Subscriptions
	Start     time.Time     `json:"start"`
	Duration  time.Duration `json:"duration"` // so far, if it is running
	Running   bool          `json:"running,omitempty"`
	Cancelled bool          `json:"cancelled,omitempty"`
	Error     string        `json:"error,omitempty"`
}

const (
	maxEndedEffects = 1000
	maxEffectError  = 4 << 10
)

type effects struct {
	count   uint64
	running map[uint64]*Effect // the values do not change
	ended   []Effect           // appended to and cut, never changed
}

type effectKey struct{ r *Recorder }

// WrapEffect implements [mvu.EffectWrapper].
func (r *Recorder) WrapEffect(ctx context.Context, info mvu.EffectInfo, run func(context.Context) error) (err error) {
	e := &Effect{Store: info.Store, Name: info.Name, Cause: info.Cause, Standing: info.Standing, Start: time.Now(), Running: true}
	r.mu.Lock()
	if r.effects.running == nil {
		r.effects.running = map[uint64]*Effect{}
	}
	r.effects.count++
	e.ID = r.effects.count
	r.effects.running[e.ID] = e
	r.announce()
	r.mu.Unlock()

	defer func() {
		ended := *e
		ended.Running, ended.Duration, ended.Cancelled = false, time.Since(e.Start), ctx.Err() != nil
		if err != nil && !ended.Cancelled {
			ended.Error = clip(scrub(err, r.witnessesOf(e)...), maxEffectError)
		}
		r.mu.Lock()
		defer r.mu.Unlock()
		delete(r.effects.running, e.ID)
		r.effects.ended = append(r.effects.ended[max(0, len(r.effects.ended)+1-maxEndedEffects):], ended)
		r.announce()
	}()
	return run(context.WithValue(ctx, effectKey{r}, e))
}

// witnessesOf returns what an effect may have taken a secret from: its store's
// state, and the command that started it with the states before and after.
func (r *Recorder) witnessesOf(e *Effect) (witnesses []any) {
	h := r.log.history()
	for _, l := range h.stores {
		if l.name == e.Store && l.secretive {
			witnesses = append(witnesses, l.head)
		}
	}
	id, ok := h.find(e.Cause)
	if !ok {
		return witnesses
	}
	rec := h.at(id)
	if witnesses = append(witnesses, rec.payload); rec.life.secretive {
		if p, err := h.playerBefore(context.Background(), id); err == nil {
			witnesses = append(witnesses, p.state)
			p.play(rec)
			witnesses = append(witnesses, p.state)
		}
	}
	return witnesses
}

// Effects returns the effects that are running and the last 1,000 that have
// ended, in the order in which they started. A journal has none.
func (l *Log) Effects() []Effect {
	r := l.recorder
	if r == nil {
		return slices.Clone(l.file.effects)
	}
	var all []Effect
	r.mu.Lock()
	for _, e := range r.effects.running {
		all = append(all, *e)
	}
	ended := r.effects.ended
	r.mu.Unlock()
	for i := range all {
		all[i].Duration = time.Since(all[i].Start)
	}
	all = append(all, ended...)
	slices.SortFunc(all, func(a, b Effect) int { return cmp.Compare(a.ID, b.ID) })
	return all
}

func clip(text string, limit int) string {
	if len(text) <= limit {
		return text
	}
	return strings.ToValidUTF8(text[:limit], "") + "…"
}
