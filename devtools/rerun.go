package devtools

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"reflect"
	"slices"

	"github.com/pawl/pawl/internal/value"
	"github.com/pawl/pawl/mvu"
)

// rerun plays a file's commands through the reducers of stores that were opened
// for the purpose.
type rerun struct {
	file    *file
	stores  map[string]*mvu.Handle
	actors  map[*life]*actor
	omitted []string
}

// actor is one recorded store in a rerun.
type actor struct {
	handle   *mvu.Handle
	recorded player
	state    any
	known    bool   // false while state could not be had
	exact    bool   // no part of state was lost by going through JSON
	since    uint64 // the first Seq that has not been compared
}

// turn is what became of one command in a rerun.
type turn struct {
	payload    any
	step       mvu.Step
	prev, next any // next is the recorded state if the two diverge
	err        error
	compared   bool
	divergence *Divergence
}

func newRerun(ctx context.Context, log *Log, open func(*mvu.Provider) error) (r *rerun, err error) {
	if log == nil || open == nil {
		return nil, fmt.Errorf("%w: the log or the function is nil: pass a log, and a function that opens the app's stores", ErrInvalid)
	}
	if log.file == nil { // the new stores may have other types than those recorded
		var export bytes.Buffer
		if err := log.Export(ctx, &export); err != nil {
			return nil, err
		}
		if log, err = Import(&export); err != nil {
			return nil, err
		}
	}
	r = &rerun{file: log.file, actors: map[*life]*actor{}}
	if r.stores, err = openStores(ctx, open); err != nil {
		return nil, err
	}
	for _, s := range r.file.stores {
		h := r.stores[s.name]
		if h == nil {
			r.omit(fmt.Sprintf("store %q: it was not opened", s.name))
			continue
		}
		a := &actor{handle: h, recorded: player{life: s.life}}
		if r.actors[s.life] = a; s.start == nil {
			continue
		}
		a.recorded.doc = &node{raw: s.start}
		// The initial state has what JSON leaves out. It must not have changed, though.
		if a.state = h.Initial(); s.initial && len(documentChanges(s.start, value.JSON(a.state))) == 0 {
			a.known, a.exact = true, true
		} else if err := r.adopt(a); err != nil {
			return nil, err
		}
	}
	if len(r.actors) == 0 {
		return nil, fmt.Errorf("devtools: the function opened none of the log's %d stores: open them under the names that Log.Stores gives: %w",
			len(r.file.stores), mvu.ErrNotFound)
	}
	return r, nil
}

func (r *rerun) omit(what string) {
	if !slices.Contains(r.omitted, what) {
		r.omitted = append(r.omitted, what)
	}
}

// adopt gives an actor the recorded state, if there is one. A journal may hold
// states of earlier versions, which need not fit.
func (r *rerun) adopt(a *actor) (err error) {
	a.known, a.exact, a.since = false, false, 0
	if raw := a.recorded.json(); raw != nil {
		a.state, err = decodeState(a.handle, raw)
		a.known = err == nil
	}
	if r.file.source == FromJournal {
		return nil
	}
	return err
}

// play runs one entry. It returns nil for one that cannot be run.
func (r *rerun) play(ctx context.Context, id uint64, rec *record) (*turn, error) {
	a := r.actors[rec.life]
	if err := ctx.Err(); err != nil || a == nil {
		return nil, err
	}
	t := &turn{prev: a.state}
	if rec.failure == nil {
		a.recorded.play(rec)
	}
	switch {
	case rec.failure != nil && (rec.isSet || !a.known):
		return nil, nil
	case rec.opaque != "" || (!a.known && !rec.isSet):
		r.omit(fmt.Sprintf("commands of store %q: %s", rec.life.name, cmp.Or(rec.opaque, "the log has no state for them to start from")))
		return nil, r.adopt(a)
	case rec.isSet:
		if err := r.adopt(a); err != nil || !a.known {
			return nil, err
		}
		t.next = a.state
		return t, nil
	}

	t.step, t.err = a.handle.Decode(rec.name, func(into any) error {
		err := decodeRecorded(rec.json(), into)
		t.payload = reflect.ValueOf(into).Elem().Interface()
		if err != nil {
			return fmt.Errorf("its JSON does not fit %T: %w", t.payload, err)
		}
		return nil
	})
	if t.err == nil {
		t.next, t.err = a.handle.Reduce(a.state, t.step)
	}
	if rec.failure != nil {
		return t, nil
	}
	a.since = cmp.Or(a.since, rec.seq)
	d := Divergence{Entry: r.file.entry(id, rec), Since: a.since}
	if t.err != nil {
		d.Error = scrub(t.err, t.payload, a.state)
	} else if a.state, t.compared = t.next, a.recorded.doc != nil; t.compared {
		d.Changes, a.since = a.compare(rec, t), 0
	}
	if d.Error == "" && len(d.Changes) == 0 {
		return t, nil
	}
	t.divergence = &d
	err := r.adopt(a)
	t.next = a.state
	return t, err
}

// compare returns how a turn's result differs from the recorded one.
func (a *actor) compare(rec *record, t *turn) []Change {
	var diff []Change
	if rec.diffKnown {
		// Equal changes to equal states are the usual case, and the quick one.
		if diff = changesOf(t.prev, t.next); slices.EqualFunc(diff, rec.diff, sameChange) {
			return nil
		}
	}
	// Both sides go through JSON, so that what it loses makes no difference.
	recorded, err1 := decodeState(a.handle, a.recorded.json())
	now, err2 := decodeState(a.handle, value.JSON(t.next))
	changes := changesOf(recorded, now)
	if err1 != nil || err2 != nil {
		changes = documentChanges(a.recorded.json(), value.JSON(t.next))
	}
	changes = slices.DeleteFunc(changes, func(c Change) bool { return isMasked(c.Before) || a.recorded.doc.masks(c.Keys) })
	if len(changes) > 0 || !a.exact || !rec.diffKnown {
		return changes
	}
	return unlike(rec.diff, diff)
}

func isMasked(raw json.RawMessage) bool { return bytes.Equal(raw, maskedJSON) }

// masks reports whether the value at a path, or one around it, is masked.
func (n *node) masks(path []string) bool {
	for ; n != nil && !isMasked(n.raw); path = path[1:] {
		if len(path) == 0 {
			return false
		}
		n = n.find(path[:1])
	}
	return n != nil
}

func sameChange(a, b Change) bool { return a.Path == b.Path && bytes.Equal(a.After, b.After) }

// unlike compares two diffs of one state, for the fields that its JSON omits.
func unlike(recorded, now []Change) (changes []Change) {
	for _, was := range recorded {
		is := Change{Path: was.Path, After: was.Before}
		if i := slices.IndexFunc(now, func(c Change) bool { return c.Path == was.Path }); i >= 0 {
			is = now[i]
		}
		changes = append(changes, Change{was.Path, was.Keys, was.After, is.After})
	}
	for _, is := range now {
		if !slices.ContainsFunc(recorded, func(c Change) bool { return c.Path == is.Path }) {
			changes = append(changes, is)
		}
	}
	return slices.DeleteFunc(changes, func(c Change) bool { return bytes.Equal(c.Before, c.After) })
}
