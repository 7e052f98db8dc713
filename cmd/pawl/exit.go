package main

import (
	"errors"
	"fmt"
	"strings"

	"github.com/pawl/pawl/middleware/persist/journal"
	"github.com/pawl/pawl/middleware/persist/storage"
)

// Scripts depend on these numbers.
const (
	exitOK          = 0
	exitFailed      = 1
	exitUsage       = 2
	exitDamaged     = 3
	exitKey         = 4
	exitFormat      = 5
	exitInterrupted = 130
	exitClosedPipe  = 141
)

const exitHelp = `What each exit code means:

    0  Done. A filter that matches nothing is no failure.
    1  Another failure, such as a file that is missing or already exists.
    2  A mistake in the command line.
    3  The journal or the export is damaged.
    4  A key is missing or wrong.
    5  The input is not Pawl's, is from a newer Pawl, or is a masked export.
  130  Interrupted, by Ctrl-C or SIGTERM. No partial file is left.
  141  The reader of the output went away, as head does. Nothing is printed.`

// failure is an error of the command's own, whose text includes the remedy.
type failure struct {
	code int
	text string
}

func (f *failure) Error() string { return f.text }

func failf(code int, format string, args ...any) error {
	return &failure{code, fmt.Sprintf(format, args...)}
}

func usagef(format string, args ...any) error { return failf(exitUsage, format, args...) }

// report explains why the command failed, and returns the exit code.
func report(c *console, command string, err error) int {
	code, hint := exitFailed, ""
	own, isOwn := errors.AsType[*failure](err)
	switch {
	case isClosedPipe(err):
		return exitClosedPipe
	case isOwn:
		if code = own.code; code == exitUsage {
			hint = fmt.Sprintf("See '%s --help'.", command)
		}
	case errors.Is(err, journal.ErrMasked):
		code, hint = exitFormat, "Use 'pawl export --reveal'."
	case errors.Is(err, storage.ErrKey):
		code, hint = exitKey, "See 'pawl help keys'."
	case errors.Is(err, storage.ErrDamaged):
		if code = exitDamaged; command != "pawl import" {
			hint = "See 'pawl verify --help' for what to do."
		}
	case errors.Is(err, storage.ErrForeign), errors.Is(err, storage.ErrNewer):
		code = exitFormat
	}
	c.note("pawl: %s", describe(err))
	if hint != "" {
		c.note("%s", hint)
	}
	return code
}

// describe words an error on one line, without the name of the package that raised it.
func describe(err error) string {
	text := strings.ReplaceAll(err.Error(), "\n", "; ")
	for _, prefix := range []string{"journal: ", "sqlite: ", "jsonfile: ", "jetstream: "} {
		text = strings.TrimPrefix(text, prefix)
	}
	return text
}
