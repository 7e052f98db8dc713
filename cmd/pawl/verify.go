package main

import (
	"context"
	"fmt"
	"strings"

	"github.com/dustin/go-humanize"
	"github.com/spf13/cobra"

	"github.com/pawl/pawl/middleware/persist/journal"
)

func newVerify(c *console) *cobra.Command {
	var a access
	cmd := &cobra.Command{
		Use:   "verify FILE",
		Short: "Check a journal for damage",
		Long: `Check the file's structure, every checksum, and that no store has a gap in its
commands. With a key, also check that encrypted data is authentic. It cannot
tell that the newest commands are gone, as they are if FILE-wal was lost.

If the journal is damaged, the exit code is 3. Stop the app, and copy FILE and
FILE-wal to a safe place. Then restore a backup, or save what is sound:

  pawl export app.db --salvage --reveal -o saved.jsonl
  pawl import saved.jsonl new.db

The whole procedure is in docs/damaged-file.md.`,
		Example: `  pawl verify app.db
  pawl verify app.db --key-file app.key`,
		Args:              operands("FILE"),
		ValidArgsFunction: completeFiles(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			opts, err := a.options(c)
			if err != nil {
				return err
			}
			found, err := verify(cmd.Context(), c, args[0], opts)
			if found.Damaged > 0 {
				for _, problem := range problems(found, 20) {
					if err := c.say("%s", problem); err != nil {
						return err
					}
				}
				return failf(exitDamaged, "%s is damaged, with %s: see 'pawl verify --help' for what to do", args[0], count(found.Damaged, "fault"))
			}
			if err != nil {
				return err
			}
			if err := c.say("%s is sound: %s.", args[0], contents(found)); err != nil {
				return err
			}
			if found.Stores == 0 && !isURL(args[0]) {
				c.note("It is empty. If the app had data, look for %s-wal, which belongs beside it.", args[0])
			}
			if found.Locked > 0 {
				c.note("With no key, %s had only a checksum test. See 'pawl help keys'.", count(found.Locked, "encrypted value"))
			}
			return nil
		},
	}
	a.addKeyFlag(cmd)
	return cmd
}

func verify(ctx context.Context, c *console, location string, opts journal.Options) (found journal.Report, err error) {
	bar := c.startProgress("Verifying")
	defer bar.stop()
	opts.Progress = bar.bySeq()
	err = withJournal(ctx, location, opts, func(j opened) (err error) {
		found, err = j.Verify(ctx)
		return err
	})
	return found, err
}

func contents(r journal.Report) string {
	return fmt.Sprintf("%s, %s, %s", count(r.Stores, "store"), count(r.Snapshots, "snapshot"), count(r.Commands, "command"))
}

// problems lists the first faults of a report, without the remedy that each repeats.
func problems(r journal.Report, most int) (lines []string) {
	for _, problem := range r.Problems[:min(len(r.Problems), most)] {
		text := strings.TrimSuffix(describe(problem), ": restore a backup, or salvage the rest")
		lines = append(lines, "- "+strings.TrimSuffix(text, ": keep a copy of it, and restore a backup"))
	}
	if more := r.Damaged - len(lines); more > 0 {
		lines = append(lines, "- and "+humanize.Comma(int64(more))+" more")
	}
	return lines
}
