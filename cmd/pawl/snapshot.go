package main

import (
	"context"
	"math"
	"time"

	"github.com/spf13/cobra"

	"github.com/pawl/pawl/middleware/persist/storage"
)

type snapshotCommand struct {
	*console
	access
	at     uint64
	asJSON bool
}

func newSnapshot(c *console) *cobra.Command {
	s := &snapshotCommand{console: c, at: math.MaxInt64}
	cmd := &cobra.Command{
		Use:   "snapshot FILE [STORE]",
		Short: "Print the saved state of a store",
		Long: `Print the newest snapshot of a store, as JSON. STORE may be left out if the
journal has only one.

While the app runs, or after a crash, there may be commands after the snapshot.
Only the app's reducers can apply them, so pawl says how many there are.`,
		Example: `  pawl snapshot app.db cart
  pawl snapshot app.db cart --at 5000  # an older one`,
		Args: operands("FILE", "[STORE]"),
		ValidArgsFunction: func(cmd *cobra.Command, args []string, prefix string) ([]string, cobra.ShellCompDirective) {
			if len(args) == 1 {
				return completeFrom(storeNames)(cmd, args, prefix)
			}
			return completeFiles(1)(cmd, args, prefix)
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			opts, err := s.options(c)
			if err != nil {
				return err
			}
			return withJournal(cmd.Context(), args[0], opts, func(j opened) error { return s.show(cmd.Context(), j, args[1:]) })
		},
	}
	cmd.Flags().Var(numberFlag{&s.at, 0}, "at", "the newest snapshot at or before this `SEQ`")
	cmd.Flags().BoolVar(&s.asJSON, "json", false, "print one line, with the Seq and time beside the state")
	s.addFlags(cmd)
	cobra.CheckErr(cmd.RegisterFlagCompletionFunc("at", cobra.NoFileCompletions))
	return cmd
}

func (s *snapshotCommand) show(ctx context.Context, j opened, named []string) error {
	stores, _, err := j.outline(ctx)
	if err != nil {
		return err
	}
	if len(named) == 0 {
		if named = stores; len(stores) != 1 {
			return usagef("STORE is missing: the journal has %s", listStores(stores))
		}
	}
	if err := checkStore(named[0], stores); err != nil {
		return err
	}
	snap, err := j.Snapshot(ctx, named[0], s.at)
	if err != nil {
		return err
	}
	if snap.Locked {
		return failf(exitKey, "store %q is encrypted: give its key with --key-file or %s", snap.Store, keyVariable)
	}
	var later uint64
	err = j.source.View(ctx, func(v storage.View) (err error) {
		if s.at > snap.Seq {
			later, err = countRecords(v, storage.Filter{Store: snap.Store, From: snap.Seq + 1, To: s.at})
		}
		return err
	})
	if err != nil {
		return err
	}
	encoder := newEncoder(s.out)
	if s.asJSON {
		return encoder.Encode(struct {
			Store   string    `json:"store"`
			Seq     uint64    `json:"seq"`
			Time    time.Time `json:"time"`
			Version int       `json:"version"`
			Later   uint64    `json:"later"`
			jsonValue
		}{snap.Store, snap.Seq, snap.Time, snap.Version, later, newJSONValue(snap.Value, true)})
	}
	encoder.SetIndent("", "  ")
	if err := encoder.Encode(snap.JSON); err != nil {
		return err
	}
	if snap.Codec != "" {
		s.note("The state is stored by the codec %q, and shown in base64.", snap.Codec)
	}
	if later > 0 {
		s.note("This is the state at seq %d, without %s. See 'pawl log' with --from %d.", snap.Seq, count(int(later), "later command"), snap.Seq+1)
	}
	return nil
}
