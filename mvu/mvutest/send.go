package mvutest

import (
	"encoding/json"
	"errors"
	"strings"
	"testing"
	"testing/synctest"

	"github.com/pawl/pawl/mvu"
)

// Send dispatches cmd, and checks that it is committed and changes the state
// exactly as change does. change gets a draft of the state before the command,
// as a reducer given to [mvu.Edit] would. Nil means no change.
//
// It fails if an earlier command has not been received.
func Send[S any](t testing.TB, s *mvu.Store[S], cmd mvu.Command[S], change func(*S)) {
	t.Helper()
	r := settled(t, providerOf(s))
	e := r.commit(t, callerLine(), mvu.To(s, cmd))
	checkChange(t, r, []*entry{e}, change)
}

// SendJSON is [Send] for a command as a log has it: its name, and its
// [mvu.Call.Payload] in JSON. It reaches commands whose types the test cannot
// name, such as a task's result.
func SendJSON[S any](t testing.TB, s *mvu.Store[S], name, payload string, change func(*S)) {
	t.Helper()
	r := settled(t, providerOf(s))
	step, err := s.Handle().Decode(name, func(into any) error {
		if err := json.Unmarshal([]byte(payload), new(json.RawMessage)); err != nil {
			return err
		}
		decoder := json.NewDecoder(strings.NewReader(payload))
		decoder.DisallowUnknownFields()
		return decoder.Decode(into)
	})
	if err != nil {
		t.Fatalf("mvutest: cannot decode %s for store %q: %v", name, s.Name(), err)
	}
	e := r.commit(t, callerLine(), step)
	checkChange(t, r, []*entry{e}, change)
}

// SendRejected dispatches cmd, and checks that it fails with an error that
// matches want by [errors.Is]. A nil want matches any rejection, but not a panic,
// a finding of Guard or a missing reducer.
func SendRejected[S any](t testing.TB, s *mvu.Store[S], cmd mvu.Command[S], want error) {
	t.Helper()
	e, err := settled(t, providerOf(s)).send(t, callerLine(), mvu.To(s, cmd))
	switch {
	case err == nil:
		t.Fatalf("mvutest: store %q committed %s, but the test expects a rejection", s.Name(), e)
	case want == nil && isBug(err):
		t.Fatalf("mvutest: the command was not rejected, but met a fault: %v", err)
	}
	checkError(t, err, want)
}

// Given puts the store in a state from which to go on, and forgets the commands
// that it has had so far. It is a [mvu.Set], so subscriptions follow the state,
// but unlike with [Restored] nothing repairs it: a task that is loading stays so.
func Given[S any](t testing.TB, s *mvu.Store[S], state S) {
	t.Helper()
	r, h := settled(t, providerOf(s)), s.Handle()
	r.drop(func(e *entry) bool { return e.store == h })
	r.mu.Lock()
	r.line = callerLine()
	r.mu.Unlock()
	// Other stores may have commands waiting, and their own Given to come.
	if err := new(ticket).dispatch(h.Set("mvutest.Given", func(any) (any, error) { return state, nil })); err != nil {
		t.Fatalf("mvutest: store %q refused the given state: %v", s.Name(), err)
	}
	synctest.Wait()
}

// commit sends a step that has to succeed.
func (r *recorder) commit(t testing.TB, line string, step mvu.Step) *entry {
	t.Helper()
	e, err := r.send(t, line, step)
	if err != nil {
		hint := "\nIf that is right, use SendRejected."
		if isBug(err) {
			hint = ""
		}
		t.Fatalf("mvutest: the command failed: %v%s", err, hint)
	}
	return e
}

// send dispatches a step. The entry is nil if it never reached the middleware.
func (r *recorder) send(t testing.TB, line string, step mvu.Step) (*entry, error) {
	t.Helper()
	r.begin(t, line)
	r.drop(func(*entry) bool { return true }) // what a lenient test has passed over
	tk := new(ticket)
	err := tk.dispatch(step)
	synctest.Wait()
	return tk.entry, err
}

func checkError(t testing.TB, got, want error) {
	t.Helper()
	if want != nil && !errors.Is(got, want) {
		t.Fatalf("mvutest: the error is not the expected one:\n  want %v\n  got  %v", want, got)
	}
}
