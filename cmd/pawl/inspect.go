package main

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"net"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/pawl/pawl/devtools"
	"github.com/pawl/pawl/devtools/inspector"
)

func newInspect(c *console) *cobra.Command {
	var a access
	var addr string
	cmd := &cobra.Command{
		Use:   "inspect FILE",
		Short: "Open a journal or an export in the inspector",
		Long: `Serve the inspector for a journal, an export of one, or a recording exported
from an app's inspector, until Ctrl-C. It prints the address to open in a
browser. The file is read once, and its secrets are always masked.

A recording has every state and diff. A journal has the commands and some of the
states: the rest take the app's reducers, and the page says where they do.`,
		Example: `  pawl inspect app.db
  pawl inspect pawl-recording.jsonl --listen localhost:7070`,
		Args:              operands("FILE"),
		ValidArgsFunction: completeFiles(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			log, err := openLog(cmd.Context(), c, args[0], a)
			if err != nil {
				return err
			}
			ui, err := inspector.NewFromLog(log, inspector.Title(filepath.Base(c.message("%s", args[0]))))
			if err != nil {
				return err
			}
			return errors.Join(serveInspector(cmd.Context(), c, ui, addr, log.Status()), ui.Close())
		},
	}
	a.addKeyFlag(cmd)
	cmd.Flags().StringVar(&addr, "listen", "localhost:0", "serve at this loopback `ADDRESS`")
	return cmd
}

func serveInspector(ctx context.Context, c *console, ui *inspector.Handler, addr string, status devtools.Status) error {
	url, err := ui.Listen(addr)
	if _, refused := errors.AsType[*net.OpError](err); refused {
		return failf(exitFailed, "%v: choose another with --listen", errors.Unwrap(err))
	} else if err != nil {
		return usagef("--listen: %v", errors.Unwrap(err))
	}
	for _, lack := range status.Lacks {
		c.note("%s", lack)
	}
	c.note("Showing %s until Ctrl-C. Open:", count(int(status.Last+1-status.First), "command"))
	if err := c.say("%s", url); err != nil {
		return err
	}
	<-ctx.Done()
	return ctx.Err()
}

func openLog(ctx context.Context, c *console, location string, a access) (log *devtools.Log, err error) {
	if isExport(location) || isRecording(location) {
		if len(a.keyFiles) > 0 {
			return nil, usagef("--key-file is for a journal: make one of this export with 'pawl import'")
		}
		return importLog(location)
	}
	opts, err := a.options(c)
	if err != nil {
		return nil, err
	}
	err = withJournal(ctx, location, opts, func(j opened) (err error) {
		log, err = devtools.OpenJournal(ctx, j.Reader)
		return err
	})
	return log, err
}

// isRecording reports whether a file starts as a recorder's export does, be it
// plain or wrapped by the Redux monitor.
func isRecording(path string) bool {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return false
	}
	start, _ := readStart(path, 256)
	line, _, _ := bytes.Cut(bytes.ReplaceAll(start, []byte{0}, nil), []byte("\n"))
	return bytes.Contains(line, []byte(`"pawl-recording`))
}

func importLog(path string) (*devtools.Log, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = f.Close() }() // it was only read
	// A shell on Windows may have saved it as UTF-16.
	log, err := devtools.Import(transform.NewReader(bufio.NewReader(f), unicode.BOMOverride(transform.Nop)))
	if errors.Is(err, devtools.ErrInvalid) {
		return nil, failf(exitDamaged, "%s: %v", path, err)
	}
	return log, err
}
