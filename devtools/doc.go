// Package devtools records a provider's commands, and answers the question
// "how did the state get like this?".
//
// A [Recorder] is the middleware. Its [Log] lists the commands, and gives the
// state at any Seq, what a command changed, and which commands changed a value.
// [Import] and [OpenJournal] make a Log of a file, with no need for the app.
//
// All that a Log gives out is fit to leave the process: states and commands are
// JSON, with every digit of their numbers, and fields tagged `mvu:"secret"` are
// masked there and in the text of errors. Names and data are still the app's own
// text, so escape them before they reach a page or a terminal.
package devtools

import "errors"

// Test for these with [errors.Is]: the errors that are returned add the cause
// and the remedy.
var (
	// ErrNotKept means that the log has no such entry, Seq or store. It may have
	// been dropped to stay under the cap.
	ErrNotKept = errors.New("devtools: not in the log")
	// ErrUnavailable means that the answer takes something that the log lacks,
	// such as the app's reducers.
	ErrUnavailable = errors.New("devtools: unavailable")
	// ErrInvalid means that an export, or the JSON of a command, cannot be read.
	ErrInvalid = errors.New("devtools: invalid input")
)
