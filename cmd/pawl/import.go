package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/pawl/pawl/middleware/persist/journal"
	"github.com/pawl/pawl/middleware/persist/storage"
)

func newImport(c *console) *cobra.Command {
	return &cobra.Command{
		Use:   "import EXPORT FILE",
		Short: "Make a new journal from an export",
		Long: `Make a new journal from an export, or from standard input if EXPORT is "-".

FILE must not exist, and appears only if the whole export is sound. An export
that was masked, cut short or changed is refused. To change a line on purpose,
remove its "sum".`,
		Example: `  pawl import whole.jsonl new.db
  gunzip < whole.jsonl.gz | pawl import - new.db`,
		Args:              operands("EXPORT", "FILE"),
		ValidArgsFunction: completeFiles(2),
		RunE: func(cmd *cobra.Command, args []string) error {
			found, err := importFrom(cmd.Context(), c, args[0], args[1])
			if errors.Is(err, storage.ErrForeign) {
				return failf(exitFormat, "%s: give a file from 'pawl export', not compressed, and then the new journal's name", describe(err))
			}
			if err != nil {
				return err
			}
			return c.say("Imported to %s: %s.", args[1], contents(found))
		},
	}
}

func importFrom(ctx context.Context, c *console, from, to string) (found journal.Report, err error) {
	in, size := c.in, int64(0)
	if from != "-" {
		f, err := os.Open(from)
		if err != nil {
			return found, fmt.Errorf("cannot read the export %s: %w", from, errors.Unwrap(err))
		}
		defer func() { _ = f.Close() }() // it was only read
		if info, err := f.Stat(); err == nil && info.Mode().IsRegular() {
			size = info.Size()
		}
		in = f
	} else if c.inTerminal {
		return found, usagef("standard input is a terminal: pipe an export in, or give its name")
	}
	bar := c.startProgress("Importing")
	defer bar.stop()
	bar.set(0, uint64(size))

	// Reading through a pipe lets Ctrl-C end the wait for input that has stalled.
	r, w := io.Pipe()
	defer func() { _ = r.Close() }() // closing a pipe never fails
	defer context.AfterFunc(ctx, func() { _ = w.CloseWithError(ctx.Err()) })()
	go func() {
		_, err := io.Copy(w, io.TeeReader(in, byteCounter{bar}))
		_ = w.CloseWithError(err)
	}()
	err = createJournal(ctx, to, func(into storage.Backend) (err error) {
		found, err = journal.Import(ctx, into, r)
		return err
	})
	return found, err
}

type byteCounter struct{ bar *progress }

func (b byteCounter) Write(p []byte) (int, error) {
	b.bar.done.Add(uint64(len(p)))
	return len(p), nil
}
