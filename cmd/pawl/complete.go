package main

import (
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pawl/pawl/middleware/persist/journal"
	"github.com/pawl/pawl/middleware/persist/storage"
)

// completeFiles completes the first n arguments as files, and no others.
func completeFiles(n int) cobra.CompletionFunc {
	return func(_ *cobra.Command, args []string, _ string) ([]string, cobra.ShellCompDirective) {
		if len(args) < n {
			return nil, cobra.ShellCompDirectiveDefault
		}
		return nil, cobra.ShellCompDirectiveNoFileComp
	}
}

// completeFrom completes with names from the journal that is the first argument.
func completeFrom(list func(*cobra.Command, opened) ([]string, error)) cobra.CompletionFunc {
	return func(cmd *cobra.Command, args []string, prefix string) (names []string, _ cobra.ShellCompDirective) {
		if len(args) > 0 {
			_ = withJournal(cmd.Context(), args[0], journal.Options{}, func(j opened) (err error) {
				names, err = list(cmd, j)
				return err
			}) // a prompt is no place for an error, and the command will report it
		}
		// A shell prints the names as they are.
		return slices.DeleteFunc(names, func(name string) bool {
			return !strings.HasPrefix(name, prefix) || escape(name) != name
		}), cobra.ShellCompDirectiveNoFileComp
	}
}

func storeNames(cmd *cobra.Command, j opened) ([]string, error) {
	stores, _, err := j.outline(cmd.Context())
	return stores, err
}

// commandNames looks only at recent commands, so that it answers at once.
func commandNames(cmd *cobra.Command, j opened) ([]string, error) {
	const recent = 10_000
	seen := map[string]bool{}
	err := j.source.View(cmd.Context(), func(v storage.View) error {
		head, err := v.Head()
		if err != nil {
			return err
		}
		for r, err := range v.Records(storage.Filter{Store: cmd.Flag("store").Value.String(), From: head.Last - min(head.Last, recent)}) {
			if err != nil {
				return err
			}
			seen[r.Name] = true
		}
		return nil
	})
	return slices.Sorted(maps.Keys(seen)), err
}
