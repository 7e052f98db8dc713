package main

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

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
remove its "sum".

The journal is a SQLite file, or a JSON file if FILE ends in .json. For one on
JetStream, which must hold no store yet, see 'pawl help urls'.`,
		Example: `  pawl import whole.jsonl new.db
  gunzip < whole.jsonl.gz | pawl import - new.db`,
		Args:              operands("EXPORT", "FILE"),
		ValidArgsFunction: completeFiles(2),
		RunE: func(cmd *cobra.Command, args []string) error {
			found, err := importFrom(cmd.Context(), c, args[0], args[1])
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
		export := bufio.NewReader(r)
		start, _ := export.Peek(256) // a pipe repeats its error at the next read
		start = bytes.Clone(start)
		if found, err = journal.Import(ctx, into, export); errors.Is(err, storage.ErrForeign) {
			return failf(exitFormat, "the input is not a Pawl export: %s", whyNotExport(start))
		}
		return err
	})
	return found, err
}

// whyNotExport names the likely mistake behind an input that starts so.
func whyNotExport(start []byte) string {
	text := strings.NewReplacer("\x00", "", "\ufeff", "").Replace(strings.ToValidUTF8(string(start), "")) // ASCII in UTF-16 too
	first, _, _ := strings.Cut(strings.ReplaceAll(text, "\r\n", "\n"), "\n")
	switch {
	case bytes.HasPrefix(start, []byte("\x1f\x8b")):
		return "it is compressed: use gunzip < EXPORT | pawl import - FILE"
	case strings.TrimSpace(text) == "":
		return "it is empty: check that the export succeeded"
	case strings.HasPrefix(text, "SQLite format"), strings.Contains(text, `"pawl":`):
		return "it looks like a journal: the export comes first and the new journal second, and 'pawl backup' copies a journal"
	case strings.HasPrefix(text, `{"seq":`):
		return "it looks like the output of 'pawl log', which has no snapshots: use 'pawl export'"
	case !strings.Contains(text, `"pawl-export"`):
		return "its first line is not an export's header: give a file that 'pawl export' wrote"
	case strings.Contains(first, "\r"):
		return "its lines end in CR alone: save it with LF or CRLF"
	case strings.HasPrefix(first, "{") && strings.Contains(first, `"pawl-export"`):
		return `its header on line 1 was changed: it must be JSON, with plain whole numbers for "format", "last" and "highest"`
	}
	return "it was reformatted, or has text before its header: keep one JSON object a line, and nothing else"
}

type byteCounter struct{ bar *progress }

func (b byteCounter) Write(p []byte) (int, error) {
	b.bar.done.Add(uint64(len(p)))
	return len(p), nil
}
