package devtools

import (
	"cmp"
	"context"
	"fmt"
	"go/format"
	"go/token"
	"io"
	"strings"
	"unicode"

	"github.com/pawl/pawl/mvu"
)

// TestOptions say what [WriteTest] writes.
type TestOptions struct {
	Name     string // of the test function; the default is TestRecording
	From, To uint64 // the IDs of its first and last entry; zero for those of the log
}

// WriteTest writes a Go file with a test, for package mvutest, that repeats a
// range of a log. The test gives the stores their states at the start, sends
// each command with no effect running, and asserts what it changed.
//
// open is as for [Replay], but must be a function declared in a package: the
// test calls it by name, and belongs in that package. Where the log has a
// result, the test expects that one, so it fails where Replay diverges. It also
// fails where a reducer panics. Secrets are masked.
func WriteTest(ctx context.Context, w io.Writer, log *Log, open func(*mvu.Provider) error, opts TestOptions) error {
	r, err := newRerun(ctx, log, open)
	if err != nil {
		return err
	}
	name := cmp.Or(opts.Name, "TestRecording")
	if rest, ok := strings.CutPrefix(name, "Test"); !ok || !token.IsIdentifier(name) || strings.IndexFunc(rest, unicode.IsLower) == 0 {
		return fmt.Errorf("%w: %q cannot name a test: pass a name such as TestLostItem", ErrInvalid, name)
	}
	from, to := cmp.Or(opts.From, r.file.first), cmp.Or(opts.To, r.file.last)
	if err := cmp.Or(r.file.check(from), r.file.check(to)); err != nil {
		return err
	}
	if from > to {
		return fmt.Errorf("%w: the range from entry %d to %d is empty: swap From and To", ErrInvalid, from, to)
	}
	for to < r.file.last && r.file.at(to+1).reaction { // a commit cannot be cut short
		to++
	}
	s, err := newScript(r, open, name)
	if err != nil {
		return err
	}
	for id, rec := range r.file.between(0, to, false) {
		if id == from {
			s.begin(from, to)
		}
		if id >= from {
			s.enter(rec)
		}
		t, err := r.play(ctx, id, rec)
		if err != nil {
			return err
		}
		if id >= from {
			s.step(id, rec, t)
		}
	}
	if s.err == nil && len(s.sent) == 0 {
		s.err = fmt.Errorf("%w: none of the entries from %d to %d can be sent: choose others, or open their stores", ErrUnavailable, from, to)
	}
	if s.err != nil {
		return s.err
	}
	source, err := format.Source(s.file(from, to))
	if err == nil {
		_, err = w.Write(source)
	}
	if err != nil {
		return fmt.Errorf("devtools: cannot write the test: %w", err)
	}
	return nil
}
