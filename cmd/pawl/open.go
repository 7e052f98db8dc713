package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pawl/pawl/middleware/persist/journal"
	"github.com/pawl/pawl/middleware/persist/sqlite"
	"github.com/pawl/pawl/middleware/persist/storage"
)

// openSource opens a journal for reading. Every command does so through it, and
// it alone knows the back ends that can be read.
func openSource(_ context.Context, location string) (storage.Source, error) {
	return sqlite.OpenReader(location)
}

// createJournal makes a new journal, which appears only if fill succeeds. It
// alone knows the back ends that can be written.
func createJournal(ctx context.Context, location string, fill func(storage.Backend) error) error {
	return createFile(ctx, location, func(temp string) error {
		backend, err := sqlite.Open(temp)
		if err != nil {
			return err
		}
		return errors.Join(fill(backend), backend.Close())
	})
}

// access holds the flags that say how much of the data a command may see.
type access struct {
	keyFiles []string
	reveal   bool
}

func (a *access) addKeyFlag(cmd *cobra.Command) {
	cmd.Flags().StringArrayVar(&a.keyFiles, "key-file", nil, "decrypt with the key in `FILE` (see 'pawl help keys')")
}

func (a *access) addFlags(cmd *cobra.Command) {
	a.addKeyFlag(cmd)
	cmd.Flags().BoolVar(&a.reveal, "reveal", false, "show secrets, rather than mask them")
}

func (a *access) options(c *console) (journal.Options, error) {
	keys, err := loadKeys(a.keyFiles, c.getenv)
	return journal.Options{Keys: keys, Reveal: a.reveal}, err
}

// opened is a journal that is open for reading.
type opened struct {
	*journal.Reader
	source storage.Source
}

// withJournal opens a journal for the length of a call to use.
func withJournal(ctx context.Context, location string, opts journal.Options, use func(opened) error) error {
	source, err := openSource(ctx, location)
	if err != nil {
		return err
	}
	reader, err := journal.NewReader(source, opts)
	if err == nil {
		err = use(opened{reader, source})
	}
	return errors.Join(err, source.Close())
}

// outline returns the names of the stores and the Seq of the last command,
// without reading any data.
func (j opened) outline(ctx context.Context) (stores []string, last uint64, err error) {
	err = j.source.View(ctx, func(v storage.View) error {
		head, err := v.Head()
		if err != nil {
			return err
		}
		last = head.Last
		stores, err = v.Stores()
		return err
	})
	return stores, last, err
}

// checkStore tells a misspelled name from a store that has nothing to show.
func checkStore(name string, stores []string) error {
	if slices.Contains(stores, name) {
		return nil
	}
	return fmt.Errorf("there is no store named %q: the journal has %s", name, listStores(stores))
}

func listStores(stores []string) string {
	const most = 8
	switch {
	case len(stores) == 0:
		return "no stores"
	case len(stores) > most:
		return fmt.Sprintf("%s and %d more, which 'pawl stores' lists", strings.Join(stores[:most], ", "), len(stores)-most)
	}
	return strings.Join(stores, ", ")
}
