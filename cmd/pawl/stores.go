package main

import (
	"bufio"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/mattn/go-runewidth"
	"github.com/spf13/cobra"

	"github.com/pawl/pawl/middleware/persist/journal"
)

func newStores(c *console) *cobra.Command {
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "stores FILE",
		Short: "List the stores",
		Long: `List the stores in a journal, by name.

  SEQ, CHANGED  the store's last change
  COMMANDS      how many the journal keeps
  REPLAY        how many of them are newer than the last snapshot; 0 once the
                app has closed cleanly
  FORMAT        the codec, the version after migrations, and any encryption`,
		Example: `  pawl stores app.db
  pawl stores app.db --json  # also lists the snapshots`,
		Args:              operands("FILE"),
		ValidArgsFunction: completeFiles(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			return withJournal(cmd.Context(), args[0], journal.Options{}, func(j opened) error {
				bar := c.startProgress("Counting")
				stores, err := j.Stores(cmd.Context())
				switch bar.stop(); {
				case err != nil:
					return err
				case len(stores) == 0:
					c.note("The journal has no stores.")
					return nil
				case asJSON:
					return printStoresJSON(c.out, stores)
				}
				return printStores(c.out, stores)
			})
		},
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "print one JSON object a line")
	return cmd
}

func printStores(w io.Writer, stores []journal.Store) error {
	rows := [][]string{{"STORE", "SEQ", "COMMANDS", "REPLAY", "CHANGED", "FORMAT"}}
	for _, s := range stores {
		format := "json"
		if s.Codec != "" {
			format = escape(s.Codec)
		}
		if s.Version > 0 {
			format += " v" + strconv.Itoa(s.Version)
		}
		if s.Encrypted {
			format += " encrypted"
		}
		rows = append(rows, []string{
			escape(s.Name), fmt.Sprint(s.Seq), fmt.Sprint(s.Commands), fmt.Sprint(s.Pending), s.Time.Local().Format(time.DateTime), format,
		})
	}
	widths := make([]int, len(rows[0]))
	for _, row := range rows {
		for i, cell := range row {
			widths[i] = max(widths[i], min(runewidth.StringWidth(cell), maxPadding))
		}
	}
	out := bufio.NewWriter(w)
	for _, row := range rows {
		for i, cell := range row {
			if row[i] = runewidth.FillRight(cell, widths[i]); slices.Contains([]int{1, 2, 3}, i) { // the numbers
				row[i] = runewidth.FillLeft(cell, widths[i])
			}
		}
		fmt.Fprintln(out, strings.TrimRight(strings.Join(row, "  "), " "))
	}
	return out.Flush()
}

func printStoresJSON(w io.Writer, stores []journal.Store) error {
	type snapshot struct {
		Seq     uint64 `json:"seq"`
		Version int    `json:"version"`
	}
	encoder := newEncoder(w)
	for _, s := range stores {
		snapshots := make([]snapshot, len(s.Snapshots))
		for i, id := range s.Snapshots {
			snapshots[i] = snapshot(id)
		}
		err := encoder.Encode(struct {
			Store     string     `json:"store"`
			Seq       uint64     `json:"seq"`
			Time      time.Time  `json:"time"`
			Version   int        `json:"version"`
			Commands  uint64     `json:"commands"`
			Replay    uint64     `json:"replay"`
			Codec     string     `json:"codec,omitempty"`
			Encrypted bool       `json:"encrypted,omitempty"`
			Snapshots []snapshot `json:"snapshots"`
		}{s.Name, s.Seq, s.Time, s.Version, s.Commands, s.Pending, s.Codec, s.Encrypted, snapshots})
		if err != nil {
			return err
		}
	}
	return nil
}
