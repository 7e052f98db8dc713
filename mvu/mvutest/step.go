package mvutest

import (
	"fmt"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/pawl/pawl/mvu"
)

// Advance moves the virtual clock on by d, and lets all that falls due happen.
// No other step moves it.
//
// Like [Send], it fails if a command has not been received. So to show that
// something takes a second and no less, advance by a little under a second, and
// then by the rest.
func Advance(t testing.TB, p *mvu.Provider, d time.Duration) {
	t.Helper()
	r := settled(t, p)
	if d < 0 {
		t.Fatalf("mvutest: Advance was given %v: time only goes forward", d)
	}
	r.begin(t, callerLine())
	time.Sleep(d)
	synctest.Wait()
}

// Running returns the names of the store's running effects, subscriptions
// included, in sorted order.
func Running[S any](t testing.TB, s *mvu.Store[S]) []string {
	t.Helper()
	var names []string
	for _, e := range settled(t, providerOf(s)).effects() {
		if e.Store == s.Name() {
			names = append(names, e.Name)
		}
	}
	return names
}

// settled returns p's recorder, once nothing can move without the test.
func settled(t testing.TB, p *mvu.Provider) *recorder {
	t.Helper()
	r, err := mvu.Service[*recorder](p)
	if err != nil {
		t.Fatal("mvutest: the store or provider is nil, or is not under test: build it on the result of mvutest.NewProvider")
	}
	synctest.Wait()
	return r
}

func providerOf[S any](s *mvu.Store[S]) *mvu.Provider {
	if s == nil {
		return nil
	}
	return s.Handle().Provider()
}

// begin starts a step that makes things happen, if the test has accounted for
// all that happened before.
func (r *recorder) begin(t testing.TB, line string) {
	t.Helper()
	if report := r.takeFailures() + r.unreceived(); report != "" {
		t.Fatal("mvutest: the test has not accounted for what happened before this step:" + report)
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	r.line = line
}

// callerLine returns the place from which its caller was called.
func callerLine() string {
	_, file, line, _ := runtime.Caller(2)
	return fmt.Sprintf("%s:%d", filepath.Base(file), line)
}

// finish makes the checks for the end of a test, and closes its provider. line
// is where that was made.
func (r *recorder) finish(t testing.TB, p *mvu.Provider, line string) {
	synctest.Wait()
	var report string
	if !t.Failed() { // or else the test may have been cut short
		report = r.unreceived() + r.leftRunning() + r.unopened()
	}
	if err := p.Close(); err != nil {
		report += item("", "the provider did not close cleanly: %v", err)
		// The clock stops with the test, and a goroutine that is then left in
		// the bubble ends the whole process. This lets one that sleeps return.
		time.Sleep(time.Hour)
	}
	synctest.Wait()
	if report = r.takeFailures() + report; report != "" {
		// In a bubble's cleanup, t.Error would name a line of package testing.
		fmt.Fprintf(t.Output(), "%s: mvutest: at the end of the test:%s\n", line, strings.ReplaceAll(report, "\n", "\n    "))
		t.Fail()
	}
}

// drop removes the commands in the inbox for which gone is true.
func (r *recorder) drop(gone func(*entry) bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.inbox = slices.DeleteFunc(r.inbox, gone)
}
