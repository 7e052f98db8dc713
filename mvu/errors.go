package mvu

import (
	"errors"
	"fmt"
	"runtime/debug"

	"github.com/pawl/pawl/internal/value"
)

// Test for these with [errors.Is]: the errors that are returned add the store,
// the command and the remedy.
var (
	// ErrClosed means that the store or its provider has been closed.
	ErrClosed = errors.New("mvu: closed")
	// ErrUnhandled means that the store has no reducer for the command.
	ErrUnhandled = errors.New("mvu: no reducer for the command")
	// ErrReentrant means that the call would have waited for its own caller,
	// as a dispatch from a reducer or from middleware would.
	ErrReentrant = errors.New("mvu: re-entrant call")
	// ErrNotFound means that a store, service or element does not exist.
	ErrNotFound = errors.New("mvu: not found")
	// ErrWriteFailed means that the command was sound, but that the journal could
	// not record it. The journal's own error is wrapped too.
	ErrWriteFailed = errors.New("mvu: the journal's write failed")
	// ErrUnknownOutcome means that a journal cannot tell whether a write took
	// effect. The state has not changed, but the command may yet turn up in the
	// journal, so it is not safe to repeat blindly.
	ErrUnknownOutcome = errors.New("mvu: the outcome of the write is unknown")
	// ErrConflict is what a [Journal] returns when another writer got in first.
	// Middleware sees it as the outcome of one attempt; Dispatch does not
	// return it, but reduces the command again.
	ErrConflict = errors.New("mvu: another writer committed first")
)

var errGoexit = errors.New("runtime.Goexit was called")

// kindError is a message that matches a sentinel without repeating its text.
type kindError struct {
	kind    error
	message string
}

func (e *kindError) Error() string { return e.message }
func (e *kindError) Unwrap() error { return e.kind }

// writeError marks an error of Journal.Write.
type writeError struct{ error }

func (e writeError) Unwrap() []error { return []error{ErrWriteFailed, e.error} }

func errorOf(kind error, format string, args ...any) error {
	return &kindError{kind, "mvu: " + fmt.Sprintf(format, args...)}
}

func reentrant(call string) error {
	return errorOf(ErrReentrant, "%s was called from a reducer or middleware of the same provider: "+
		"return an effect from the reducer, or use Call.FollowUp in middleware", call)
}

// PanicError reports that code which the provider called has panicked, or has
// ended its goroutine with runtime.Goexit.
type PanicError struct {
	In      string // "reducer", "middleware", "observer", "effect", …
	Store   string // empty if no one store was concerned
	Command string // the command's name; empty if there was none
	Value   any    // what was passed to panic
	Stack   []byte

	inputs []any // whose secrets the value's text may quote
}

// Error gives the place, the value and the stack. Secrets of the value, and of a
// reducer's state and command, are masked.
func (e *PanicError) Error() string {
	where := e.In
	if e.Store != "" {
		where += fmt.Sprintf(" of store %q", e.Store)
	}
	if e.Command != "" {
		where += " on " + e.Command
	}
	text := fmt.Sprint(e.Value)
	if value.HoldsSecret(e.Value) {
		text = string(value.JSON(e.Value))
	}
	return fmt.Sprintf("mvu: panic in %s: %s\n\n%s", where, value.Scrub(text, e.inputs...), e.Stack)
}

// Unwrap returns the panic's value if that is an error.
func (e *PanicError) Unwrap() error {
	err, _ := e.Value.(error)
	return err
}

// panicked describes a call that did not return. It is for deferred functions,
// where the stack still shows the fault; a nil value stands for Goexit.
func panicked(v any, in, store, command string, inputs ...any) *PanicError {
	if v == nil {
		v = errGoexit
	}
	return &PanicError{In: in, Store: store, Command: command, Value: v, Stack: debug.Stack(), inputs: inputs}
}

// protect calls fn, and turns its panic into an error.
func protect(in, store, command string, fn func() error) (err error) {
	defer func() {
		if v := recover(); v != nil {
			err = panicked(v, in, store, command)
		}
	}()
	return fn()
}

// EffectError reports an effect that returned an error or panicked.
type EffectError struct {
	Store   string
	Effect  string // the name given to Run
	Command string // the name of the command that started it; empty if none did
	Cause   uint64 // that command's Seq
	Err     error
}

// Error names the effect and its cause.
func (e *EffectError) Error() string {
	cause := ""
	if e.Command != "" {
		cause = fmt.Sprintf(", started by %s (seq %d),", e.Command, e.Cause)
	}
	return fmt.Sprintf("mvu: effect %q of store %q%s failed: %v", e.Effect, e.Store, cause, e.Err)
}

// Unwrap returns what the effect returned, or a [*PanicError].
func (e *EffectError) Unwrap() error { return e.Err }
