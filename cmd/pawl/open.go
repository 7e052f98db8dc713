package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pawl/pawl/middleware/persist/journal"
	"github.com/pawl/pawl/middleware/persist/jsonfile"
	"github.com/pawl/pawl/middleware/persist/sqlite"
	"github.com/pawl/pawl/middleware/persist/storage"
)

// openSource opens a journal for reading. Every command does so through it, and
// it alone knows the back ends that can be read.
func openSource(ctx context.Context, location string) (storage.Source, error) {
	if isURL(location) {
		return openURL(ctx, location)
	}
	db, err := sqlite.OpenReader(location)
	switch {
	case err == nil:
		return db, nil
	case !errors.Is(err, storage.ErrForeign):
		return nil, err
	case isExport(location):
		return nil, failf(exitFormat, "%s is an export, not a journal: make a journal of it with 'pawl import'", location)
	}
	file, jsonErr := jsonfile.OpenReader(location)
	switch {
	case jsonErr == nil:
		return jsonSource{file, location}, nil
	case errors.Is(jsonErr, storage.ErrDamaged), errors.Is(jsonErr, storage.ErrNewer):
		return nil, jsonErr
	}
	return nil, err
}

// isExport reports whether a file starts as an export does, in UTF-8 or UTF-16.
func isExport(path string) bool {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return false
	}
	start, _ := readStart(path, 256)
	line, _, _ := bytes.Cut(bytes.ReplaceAll(start, []byte{0}, nil), []byte("\n"))
	return bytes.Contains(line, []byte(`"pawl-export"`))
}

// readStart returns up to the first n bytes of a file.
func readStart(path string, n int64) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = f.Close() }() // it was only read
	return io.ReadAll(io.LimitReader(f, n))
}

// createJournal makes a new journal, which appears only if fill succeeds. It
// alone knows the back ends that can be written.
func createJournal(ctx context.Context, location string, fill func(storage.Backend) error) error {
	if isURL(location) {
		return createURL(ctx, location, fill)
	}
	return createFile(ctx, location, func(temp string) error {
		var backend storage.Backend
		var err error
		if strings.EqualFold(filepath.Ext(location), ".json") {
			backend, err = jsonfile.Open(temp)
		} else {
			backend, err = sqlite.Open(temp)
		}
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
