package main

import (
	"context"
	"errors"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/pawl/pawl/middleware/persist/journal"
	"github.com/pawl/pawl/middleware/persist/jsonfile"
	"github.com/pawl/pawl/middleware/persist/storage"
)

func newBackup(c *console) *cobra.Command {
	return &cobra.Command{
		Use:   "backup FILE COPY",
		Short: "Copy a journal safely, even while the app runs",
		Long: `Copy a journal, as it is at one moment, to a new file, and verify the copy.
Use it rather than cp, which misses the commands that are still in FILE-wal.

The copy is a whole journal that only you can read. It has the secrets in it,
and what was encrypted stays so. To restore it, stop the app, move FILE and
FILE-wal away, and back the copy up to the old name.`,
		Example: `  pawl backup app.db backups/monday.db
  pawl backup backups/monday.db app.db  # restore`,
		Args:              operands("FILE", "COPY"),
		ValidArgsFunction: completeFiles(2),
		RunE: func(cmd *cobra.Command, args []string) error {
			ctx, from, to := cmd.Context(), args[0], args[1]
			var found journal.Report
			// With no keys and nothing masked, the data is read as it is stored.
			err := withJournal(ctx, from, journal.Options{Reveal: true}, func(j opened) (err error) {
				found, err = backUp(ctx, c, j, to)
				return err
			})
			switch {
			case err != nil:
				return err
			case found.Damaged > 0:
				return failf(exitDamaged, "%s is damaged, and so is its copy %s: keep your older backups, and run 'pawl verify'", from, to)
			}
			return c.say("Backed up to %s and verified: %s.", to, contents(found))
		},
	}
}

// backUp keeps a copy in which it finds damage, since that is better than none.
func backUp(ctx context.Context, c *console, j opened, to string) (found journal.Report, err error) {
	bar := c.startProgress("Copying")
	defer bar.stop()
	copier, ok := j.source.(interface {
		Backup(ctx context.Context, path string) error
	})
	if !ok || isURL(to) {
		return transfer(ctx, j, to)
	}
	err = createFile(ctx, to, func(temp string) error {
		if err := copier.Backup(ctx, temp); err != nil {
			return err
		}
		bar.stop()
		if found, err = verify(ctx, c, temp, journal.Options{}); found.Damaged > 0 {
			return nil
		}
		return err
	})
	return found, err
}

// jsonSource is a JSON file that can back itself up.
type jsonSource struct {
	*jsonfile.Reader
	path string
}

// Backup copies the bytes, which are of one moment since the app only ever replaces the file.
func (s jsonSource) Backup(_ context.Context, path string) error {
	text, err := os.ReadFile(s.path)
	if err != nil {
		return err
	}
	return os.WriteFile(path, text, 0o600)
}

// transfer copies a journal whose back end cannot copy itself, checking it on the way.
func transfer(ctx context.Context, j opened, to string) (found journal.Report, err error) {
	err = createJournal(ctx, to, func(into storage.Backend) error {
		r, w := io.Pipe()
		exported := make(chan error, 1)
		go func() {
			_, err := j.Export(ctx, w)
			_ = w.CloseWithError(err) // it never fails
			exported <- err
		}()
		found, err = journal.Import(ctx, into, r)
		_ = r.Close() // nor does this
		if cause := <-exported; cause != nil && !errors.Is(cause, io.ErrClosedPipe) {
			return cause
		}
		return err
	})
	return found, err
}
