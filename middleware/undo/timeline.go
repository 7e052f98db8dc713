package undo

import (
	"slices"

	"github.com/pawl/pawl/internal/value"
	"github.com/pawl/pawl/mvu"
)

// maxCommands bounds what a step keeps of a group that goes on and on.
const maxCommands = 1000

// timeline is the steps on either side of the present. It never changes: each
// method returns a new one, so a commit that fails has nothing to put back.
type timeline[S any] struct {
	past, future []*step[S] // the nearest is last in both
	last         *Change[S] // what the latest step ends with, if it may still grow
}

// step is what one undo takes back.
type step[S any] struct {
	before, after S
	commands      []mvu.Step // lead from before to after; nil if there were too many
}

func (tl timeline[S]) status() Status { return Status{Undos: len(tl.past), Redos: len(tl.future)} }

// push begins a step.
func (tl timeline[S]) push(c Change[S], command mvu.Step, limit int) timeline[S] {
	kept := tl.past[max(0, len(tl.past)-limit+1):]
	return timeline[S]{past: with(kept, &step[S]{c.Prev, c.Next, []mvu.Step{command}}), last: &c}
}

// extend adds a command to the latest step, and drops a step that comes to nothing.
func (tl timeline[S]) extend(c Change[S], command mvu.Step) timeline[S] {
	rest, latest := pop(tl.past)
	if value.Equal(latest.before, c.Next) {
		return timeline[S]{past: rest}
	}
	grown := &step[S]{before: latest.before, after: c.Next}
	if n := len(latest.commands); n > 0 && n < maxCommands {
		grown.commands = with(latest.commands, command)
	}
	return timeline[S]{past: with(rest, grown), last: &c}
}

func (tl timeline[S]) undo() (outcome[S], bool) {
	if len(tl.past) == 0 {
		return outcome[S]{}, false
	}
	rest, s := pop(tl.past)
	return outcome[S]{timeline[S]{past: rest, future: with(tl.future, s)}, &s.before}, true
}

func (tl timeline[S]) redo() (outcome[S], bool) {
	if len(tl.future) == 0 {
		return outcome[S]{}, false
	}
	rest, s := pop(tl.future)
	return outcome[S]{timeline[S]{past: with(tl.past, s), future: rest}, &s.after}, true
}

func (timeline[S]) clear() (outcome[S], bool) { return outcome[S]{}, true }

// carry rewrites the timeline as if a skipped command, which has led to the
// state now, had come before every step. Each side ends at the first step for
// which that would be another history than the true one.
func (tl timeline[S]) carry(store *mvu.Handle, skipped mvu.Step, now S) timeline[S] {
	var next timeline[S]
	after := now
	for i, s := range slices.Backward(tl.past) {
		before, ok := reduce(store, s.before, skipped)
		if !ok || !s.leads(store, before, after) {
			break
		}
		if !value.Equal(before, after) {
			next.past = append(next.past, &step[S]{before, after, s.commands})
			if i == len(tl.past)-1 {
				next.last = tl.last
			}
		}
		after = before
	}
	before := now
	for _, s := range slices.Backward(tl.future) {
		after, ok := reduce(store, s.after, skipped)
		if !ok || !s.leads(store, before, after) {
			break
		}
		if !value.Equal(before, after) {
			next.future = append(next.future, &step[S]{before, after, s.commands})
		}
		before = after
	}
	slices.Reverse(next.past)
	slices.Reverse(next.future)
	return next
}

// leads reports whether the step's commands turn one state into the other.
func (s *step[S]) leads(store *mvu.Handle, from, to S) bool {
	got, ok := reduce(store, from, s.commands...)
	return s.commands != nil && ok && value.Equal(got, to)
}

func reduce[S any](store *mvu.Handle, state S, commands ...mvu.Step) (S, bool) {
	for _, command := range commands {
		next, err := store.Reduce(state, command)
		if err != nil {
			return state, false
		}
		state, _ = next.(S)
	}
	return state, true
}

// with appends to a copy of s.
func with[T any](s []T, v T) []T { return append(slices.Clip(s), v) }

func pop[T any](s []T) (rest []T, last T) { return s[:len(s)-1], s[len(s)-1] }
