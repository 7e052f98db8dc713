package persist

import (
	"errors"
	"fmt"
	"runtime/debug"

	"github.com/pawl/pawl/internal/value"
	"github.com/pawl/pawl/middleware/persist/internal/fault"
	"github.com/pawl/pawl/mvu"
)

// Test for these with [errors.Is]. Package storage has those of the data itself.
var (
	// ErrTooLarge means that a value is past one of the limits in package storage.
	ErrTooLarge = errors.New("persist: too large")
	// ErrNotAtomic means that the stores of a DispatchAll are not saved together.
	ErrNotAtomic = errors.New("persist: the commit could not be atomic")
	// ErrIncompatible means that stored data does not fit this version of the app,
	// which needs a [Migrate], an [Alias] or an [Upgrade] to read it.
	ErrIncompatible = errors.New("persist: the stored data does not fit the program")
	// ErrContended means that other writers got in first too often. Nothing has
	// changed, and the command can be dispatched again. It wraps mvu.ErrWriteFailed.
	ErrContended = fault.Errorf(mvu.ErrWriteFailed, "persist: overtaken too often")
	// ErrStopped means that a store cannot apply what another node has committed, as
	// in a rolling upgrade. It keeps the state that it had, and takes no commands.
	// It wraps mvu.ErrWriteFailed.
	ErrStopped = fault.Errorf(mvu.ErrWriteFailed, "persist: the store has stopped")
)

// UnstorableError refuses a value that would not come back from storage as it is.
type UnstorableError struct {
	Store   string
	Command string // the command's name; empty if the fault is in the state
	Path    string // of the field, as in Items[2].Title; empty for the whole value
	Reason  string // with the remedy

	tooLarge bool
}

// Error names the field, the fault and the remedy. It never quotes the value.
func (e *UnstorableError) Error() string {
	what := "the state"
	if e.Command != "" {
		what = "command " + e.Command
	}
	return fmt.Sprintf("persist: cannot store %s of store %q: %v", what, e.Store, &value.Unstorable{Path: e.Path, Reason: e.Reason})
}

// Is reports whether target is [ErrTooLarge], and the value was refused for that.
func (e *UnstorableError) Is(target error) bool { return e.tooLarge && target == ErrTooLarge }

// unstorable says whose value an error of a coder is about.
func unstorable(store, command string, err error) error {
	if u, ok := errors.AsType[*value.Unstorable](err); ok {
		return &UnstorableError{store, command, u.Path, u.Reason, u.TooLarge}
	}
	return err
}

// guard calls the app's code where a panic would have no caller to reach.
func guard(what string, fn func() error) (err error) {
	defer func() {
		if v := recover(); v != nil {
			err = &mvu.PanicError{In: what, Value: v, Stack: debug.Stack()}
		}
	}()
	return fn()
}
