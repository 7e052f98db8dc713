package main

import (
	"context"
	"errors"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/pawl/pawl/middleware/persist/journal"
)

type exportCommand struct {
	*console
	access
	output           string
	decrypt, salvage bool
}

func newExport(c *console) *cobra.Command {
	e := &exportCommand{console: c}
	cmd := &cobra.Command{
		Use:   "export FILE",
		Short: "Write a whole journal as JSON Lines",
		Long: `Write every snapshot and command, as they are at one moment, as JSON Lines.

Secrets are masked, so that you can attach the export to a bug report. If any
were, it says so on its first line and 'pawl import' refuses it. For an export
to import, pass --reveal. Encrypted data stays so unless you pass --decrypt.

With --salvage, what is damaged is left out, with the commands that depend on
it. If anything was, the export is still written, and the exit code is 3.`,
		Example: `  pawl export app.db -o report.jsonl           # masked, to share
  pawl export app.db --reveal -o whole.jsonl   # whole, to import
  pawl export app.db --reveal | gzip > whole.jsonl.gz`,
		Args:              operands("FILE"),
		ValidArgsFunction: completeFiles(1),
		RunE:              func(cmd *cobra.Command, args []string) error { return e.run(cmd.Context(), args[0]) },
	}
	cmd.Flags().StringVarP(&e.output, "output", "o", "-", "write to this new `FILE`, which only you can read")
	cmd.Flag("output").DefValue = "" // for the help
	cmd.Flags().BoolVar(&e.decrypt, "decrypt", false, "write encrypted data in the clear; needs the key")
	cmd.Flags().BoolVar(&e.salvage, "salvage", false, "go on past damage, and keep what is sound")
	e.addFlags(cmd)
	return cmd
}

func (e *exportCommand) run(ctx context.Context, location string) error {
	// A key that happens to be in the environment must not put data on disk in the clear.
	opts := journal.Options{Reveal: e.reveal}
	if e.decrypt {
		var err error
		if opts, err = e.options(e.console); err != nil {
			return err
		}
		if len(opts.Keys) == 0 {
			return failf(exitKey, "--decrypt needs a key: give it with --key-file or %s", keyVariable)
		}
	} else if len(e.keyFiles) > 0 {
		return usagef("an export uses a key only to write the data in the clear: add --decrypt, or leave out --key-file")
	}
	found, err := e.write(ctx, location, opts)
	if err != nil {
		return err
	}
	if e.output != "-" {
		e.note("Exported to %s: %s.", e.output, contents(found))
	}
	if found.Masked > 0 {
		e.note("Secrets are masked in %s, so this export cannot be imported. For one that can, pass --reveal.", count(found.Masked, "value"))
	}
	if found.Locked > 0 {
		e.note("The data is still encrypted. To read it, pass --decrypt and the key.")
	}
	if found.Damaged == 0 {
		return nil
	}
	e.note("Left out:")
	for _, problem := range problems(found, 5) { // most only follow from the first
		e.note("%s", problem)
	}
	return failf(exitDamaged, "the export has only what was sound: after importing it, check each store with 'pawl stores'")
}

func (e *exportCommand) write(ctx context.Context, location string, opts journal.Options) (found journal.Report, err error) {
	out := e.out
	if e.output == "-" && e.outColumns > 0 {
		out = &escaper{to: out} // elsewhere the bytes must stay as they are, to match their checksums
	} else {
		bar := e.startProgress("Exporting")
		defer bar.stop()
		opts.Progress = bar.bySeq()
	}
	err = withJournal(ctx, location, opts, func(j opened) error {
		export := func(w io.Writer) (err error) {
			if e.salvage {
				found, err = j.Salvage(ctx, w)
			} else {
				found, err = j.Export(ctx, w)
			}
			return err
		}
		if e.output == "-" {
			return export(out)
		}
		return createFile(ctx, e.output, func(temp string) error {
			f, err := os.OpenFile(temp, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
			if err != nil {
				return err
			}
			return errors.Join(export(f), f.Close())
		})
	})
	return found, err
}
