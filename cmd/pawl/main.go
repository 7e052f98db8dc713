// Pawl reads the journal of a Pawl app, without the app's code and also while
// the app runs. It lists, follows, verifies, backs up, exports and imports.
//
// Usage:
//
//	pawl stores app.db
//	pawl log app.db --store cart --follow
//	pawl help
//
// The manual is docs/cli.md.
package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"
)

func main() {
	// A write to a closed pipe then fails, rather than ending the process before it has tidied up.
	signal.Ignore(syscall.SIGPIPE)
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // so that a second Ctrl-C ends even a blocked write

	c := &console{
		in: os.Stdin, out: os.Stdout, err: os.Stderr, getenv: os.Getenv,
		inTerminal: columns(os.Stdin) > 0, outColumns: columns(os.Stdout), errColumns: columns(os.Stderr),
	}
	os.Exit(run(ctx, c, os.Args[1:]))
}
