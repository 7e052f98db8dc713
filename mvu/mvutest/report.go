package mvutest

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/pawl/pawl/internal/value"
)

// maxListed is how many commands or differences one message shows.
const maxListed = 20

// checkChange compares what change does with what the commands did.
func checkChange[S any](t testing.TB, r *recorder, commands []*entry, change func(*S)) {
	t.Helper()
	first, last := commands[0], commands[len(commands)-1]
	want, _ := first.prev.(S) // fails only for a nil interface, which it then is
	got, _ := last.next.(S)
	if r.lenient {
		want = got
	}
	if change != nil {
		want, _, _ = value.Edit(want, func(draft *S) error { change(draft); return nil })
	}
	if !value.Equal(want, got) {
		t.Fatalf("mvutest: after %s, the state of store %q is not as the test says:%s", last, last.store.Name(), diff(want, got))
	}
}

// diff returns a line for each part in which two values differ.
func diff(want, got any) string {
	const absent = "nothing"
	return list(value.Diff(want, got), func(d value.Difference) string {
		return fmt.Sprintf("\n  %s: want %s, got %s",
			cmp.Or(d.Path, "the value"), cmp.Or(string(d.Before), absent), cmp.Or(string(d.After), absent))
	})
}

func list[T any](items []T, line func(T) string) string {
	var b strings.Builder
	for _, item := range items[:min(len(items), maxListed)] {
		b.WriteString(line(item))
	}
	if more := len(items) - maxListed; more > 0 {
		fmt.Fprintf(&b, "\n  and %d more", more)
	}
	return b.String()
}

// item is a line of a report. It begins with the line of the test that led to
// it, if one did, in the form that editors link.
func item(line, format string, args ...any) string {
	if line != "" {
		line += ": "
	}
	return "\n  " + line + fmt.Sprintf(format, args...)
}

// String shows the command, with its secrets masked.
func (e *entry) String() string {
	text := e.name
	if e.payload != nil {
		text += " " + string(value.JSON(e.payload))
	}
	if e.err != nil {
		text += ", rejected with: " + value.Scrub(e.err.Error(), e.payload, e.prev)
	}
	return text
}

// takeFailures reports the errors that had no caller, each once.
func (r *recorder) takeFailures() string {
	r.mu.Lock()
	defer r.mu.Unlock()
	failures := r.failures
	r.failures = nil
	return list(failures, func(f failure) string { return item(r.lineOf(f.blame), "unexpected error: %v", f.err) })
}

func (r *recorder) unreceived() string {
	r.mu.Lock()
	inbox := slices.Clone(r.inbox)
	r.mu.Unlock()
	if r.lenient || len(inbox) == 0 {
		return ""
	}
	return list(inbox, func(e *entry) string {
		return item(e.line, "store %q got a command that was not received: %s", e.store.Name(), e)
	}) + "\nAssert each command with Receive, or pass Lenient to NewProvider."
}

// effects returns those that are running, by store and name.
func (r *recorder) effects() []*effect {
	r.mu.Lock()
	defer r.mu.Unlock()
	return slices.SortedFunc(maps.Keys(r.running), func(a, b *effect) int {
		return cmp.Or(cmp.Compare(a.Store, b.Store), cmp.Compare(a.Name, b.Name), cmp.Compare(a.Cause, b.Cause))
	})
}

func (r *recorder) stillRunning(e *effect) string {
	r.mu.Lock()
	defer r.mu.Unlock()
	return item(r.lineOf(e.blame), "effect %q of store %q is still running", e.Name, e.Store)
}

// leftRunning passes over subscriptions: they follow from the state, which the
// test has asserted.
func (r *recorder) leftRunning() string {
	left := slices.DeleteFunc(r.effects(), func(e *effect) bool { return e.Standing })
	if r.lenient || len(left) == 0 {
		return ""
	}
	return list(left, r.stillRunning) + "\nLet each effect end with Advance, send the command that cancels it, or close its store."
}

// waitingFor suggests why something has not happened yet.
func (r *recorder) waitingFor() string {
	effects := r.effects()
	if len(effects) == 0 {
		return "\nNo effect is running."
	}
	return list(effects, r.stillRunning) + "\nIf it is waiting for the clock, call Advance first."
}

func (r *recorder) unopened() (report string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, name := range slices.Sorted(maps.Keys(r.restored)) {
		if !slices.Contains(r.opened, name) {
			report += item("", "Restored names store %q, which never opened: give its full name", name)
		}
	}
	return report
}
