package guard

import (
	"cmp"
	"fmt"
)

// Error is middleware.GuardError, and is documented there.
type Error struct {
	Store, Command, Path string

	fault   fault
	sampled bool // some reducers ran unchecked
}

type fault int

const (
	wroteState fault = iota
	appendedToState
	wroteCommand
	appendedToCommand
	twoResults
	twoVerdicts
	stateChanged
	commandChanged
)

// Error names the store, the command and the field, and says what to do.
func (e *Error) Error() string {
	const input = "pass the time and random values in the command, and range over a map's keys in sorted order"
	reducer, path := "the reducer for "+e.Command, cmp.Or(e.Path, "its top level")
	var what, remedy string
	switch e.fault {
	case wroteState:
		what = fmt.Sprintf("%s changed the previous state at %s", reducer, path)
		remedy = "clone a map, slice or pointer before writing to it, or use mvu.Edit"
	case appendedToState:
		what = fmt.Sprintf("%s appended into capacity that it shares with the previous state at %s", reducer, path)
		remedy = "append to slices.Clip of it, or use mvu.Edit"
	case wroteCommand:
		what = fmt.Sprintf("%s changed its command at %s", reducer, path)
		remedy = "clone a map, slice or pointer before writing to it"
	case appendedToCommand:
		what = fmt.Sprintf("%s appended into capacity that it shares with its command at %s", reducer, path)
		remedy = "append to slices.Clip of it"
	case twoResults:
		what, remedy = fmt.Sprintf("%s gave two results for one input, which differ at %s", reducer, path), input
	case twoVerdicts:
		what, remedy = reducer+" accepted the command, and failed when run again on the same input", input
	case commandChanged:
		what = fmt.Sprintf("the command %s was changed at %s after it was dispatched", e.Command, path)
		remedy = "give a command its own copy of a map, slice or pointer that will be written again"
	case stateChanged:
		state := "the state made by " + e.Command
		if e.Command == "" {
			state = "the first state"
		}
		what = fmt.Sprintf("%s was changed at %s after it was published", state, path)
		remedy = "observers, effects and callers of State must clone what they write to"
	}
	if e.sampled {
		remedy += " (or the writer is a reducer that GuardEvery left unchecked)"
	}
	return fmt.Sprintf("middleware: store %q: %s: %s", e.Store, what, remedy)
}
