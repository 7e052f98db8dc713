package mvutest

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/pawl/pawl/internal/value"
	"github.com/pawl/pawl/mvu"
)

// Receive checks that the store's next command is cmd, and that it changed the
// state as change does; see [Send]. Every command that did not come from this
// package has to be received: those of effects, subscriptions, [mvu.React] and
// [mvu.Repair], and those that the test has the app's own code dispatch.
//
// Each store's commands are received in the order of their commits. Receive does
// not move the clock: call [Advance] first for a command that takes time.
func Receive[S any](t testing.TB, s *mvu.Store[S], cmd mvu.Command[S], change func(*S)) {
	t.Helper()
	ReceiveAll(t, s, []mvu.Command[S]{cmd}, change)
}

// ReceiveAll is [Receive] for commands that race, as those of an [mvu.Batch] do.
// The store's next commands must be cmds in any order, and change describes what
// they do together.
func ReceiveAll[S any](t testing.TB, s *mvu.Store[S], cmds []mvu.Command[S], change func(*S)) {
	t.Helper()
	r := settled(t, providerOf(s))
	if len(cmds) == 0 {
		t.Fatal("mvutest: ReceiveAll was given no commands: pass at least one")
	}
	wants := make([]expectation, len(cmds))
	for i, cmd := range cmds {
		wants[i].step = mvu.To(s, cmd)
	}
	checkChange(t, r, r.receive(t, s.Handle(), wants...), change)
}

// ReceiveNamed is [Receive] for a command with this name, whatever it holds. The
// name of an [mvu.Set] is its label.
func ReceiveNamed[S any](t testing.TB, s *mvu.Store[S], name string, change func(*S)) {
	t.Helper()
	r := settled(t, providerOf(s))
	checkChange(t, r, r.receive(t, s.Handle(), expectation{byName: true, name: name}), change)
}

// ReceiveRejected checks that the store's next command is cmd, and that it was
// rejected with an error that matches want by [errors.Is]. A nil want matches any.
func ReceiveRejected[S any](t testing.TB, s *mvu.Store[S], cmd mvu.Command[S], want error) {
	t.Helper()
	err := settled(t, providerOf(s)).receive(t, s.Handle(), expectation{step: mvu.To(s, cmd), rejected: true})[0].err
	checkError(t, err, want)
}

// ReceiveError checks that an error which matches want by [errors.Is] has gone
// to [mvu.OnError], as that of an effect does. A nil want matches any.
func ReceiveError(t testing.TB, p *mvu.Provider, want error) {
	t.Helper()
	r := settled(t, p)
	if !r.takeFailure(want) {
		t.Fatal("mvutest: the expected error has not been reported" + r.takeFailures() + r.waitingFor())
	}
}

func (r *recorder) takeFailure(want error) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	for i, f := range r.failures {
		if want == nil || errors.Is(f.err, want) {
			r.failures = slices.Delete(r.failures, i, i+1)
			return true
		}
	}
	return false
}

// expectation is a command that the test says has come.
type expectation struct {
	step     mvu.Step
	name     string
	byName   bool
	rejected bool
}

func (x expectation) matches(e *entry) bool {
	if x.rejected != (e.err != nil) {
		return false
	}
	if x.byName {
		return x.name == e.name
	}
	return value.Equal(x.step, e.step) // a step also has the field or key that it addresses
}

// describe returns the expected command as an entry. Only a Call tells the name
// and payload of a command, so it makes a dispatch that the recorder turns back
// before other middleware sees it.
func (x expectation) describe() *entry {
	if x.byName {
		return &entry{name: x.name}
	}
	tk := &ticket{probe: true}
	if err := tk.dispatch(x.step); tk.entry == nil {
		return &entry{name: fmt.Sprintf("a command that cannot be sent (%v)", err)}
	}
	return tk.entry
}

// receive takes the store's next commands out of the inbox, and returns them in
// the order of their commits.
func (r *recorder) receive(t testing.TB, store *mvu.Handle, wants ...expectation) []*entry {
	t.Helper()
	r.mu.Lock()
	queue := slices.DeleteFunc(slices.Clone(r.inbox), func(e *entry) bool { return e.store != store })
	r.mu.Unlock()

	var got, others []*entry
	seen := map[*entry]bool{}
	for _, e := range queue {
		if len(wants) == 0 {
			break
		}
		seen[e] = true
		if i := slices.IndexFunc(wants, func(x expectation) bool { return x.matches(e) }); i >= 0 {
			got, wants = append(got, e), slices.Delete(wants, i, i+1)
			continue
		}
		if others = append(others, e); !r.lenient {
			break
		}
	}
	if len(wants) > 0 {
		t.Fatal(r.mismatch(store, wants, others))
	}
	r.drop(func(e *entry) bool { return seen[e] })
	return got
}

// mismatch explains that others came in place of wants.
func (r *recorder) mismatch(store *mvu.Handle, wants []expectation, others []*entry) string {
	var b strings.Builder
	fmt.Fprintf(&b, "mvutest: store %q did not get the expected command:", store.Name())
	var want *entry
	for _, x := range wants {
		want = x.describe()
		fmt.Fprintf(&b, "\n  want %s", want)
		if x.rejected {
			b.WriteString(", rejected")
		}
	}
	if len(others) == 0 {
		b.WriteString("\n  got  nothing" + r.waitingFor())
	}
	b.WriteString(list(others, func(e *entry) string { return "\n  got  " + e.String() }))
	if len(wants) == 1 && len(others) > 0 && !wants[0].byName && want.name == others[0].name {
		b.WriteString(diff(want.payload, others[0].payload))
	}
	return b.String() + r.takeFailures()
}
