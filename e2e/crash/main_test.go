// Package crash_test kills and starves real writers, and checks what they leave.
package crash_test

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"github.com/pawl/pawl/middleware/persist"
	"github.com/pawl/pawl/middleware/persist/journal"
	"github.com/pawl/pawl/middleware/persist/jsonfile"
	"github.com/pawl/pawl/middleware/persist/sqlite"
	"github.com/pawl/pawl/middleware/persist/storage"
	"github.com/pawl/pawl/mvu"
)

// writerEnv names a file. With it set, the test binary is the writer of that file.
const writerEnv = "PAWL_CRASH_WRITER"

func TestMain(m *testing.M) {
	if path := os.Getenv(writerEnv); path != "" {
		fmt.Fprintln(os.Stderr, write(path))
		os.Exit(1)
	}
	goleak.VerifyTestMain(m)
}

const tellers = 8

// book has an account for each teller, whose transfers are numbered from 1. So a
// lost or doubled transfer shows as a Count that is not the Last.
type book [tellers]struct{ Count, Last int }

type transfer struct {
	mvu.Cmd[book]
	Teller, Number int
}

func enter(b book, c transfer) book {
	b[c.Teller].Count++
	b[c.Teller].Last = c.Number
	return b
}

// bank enters each transfer in two books, in one commit.
type bank struct {
	*mvu.Provider
	journal         *persist.Journal
	debits, credits *mvu.Store[book]
}

func openBank(db storage.Backend, opts ...mvu.Option) (b bank, err error) {
	// Snapshots and compaction are frequent, so that faults fall within them too.
	b.journal = persist.New(db, persist.SnapshotEvery(4), persist.KeepHistory(16, 1<<20))
	b.Provider = mvu.NewProvider(append(opts, mvu.Use(b.journal))...)
	if b.debits, err = mvu.NewStore(b.Provider, "debits", book{}, mvu.On(enter)); err == nil {
		b.credits, err = mvu.NewStore(b.Provider, "credits", book{}, mvu.On(enter))
	}
	if err != nil {
		return b, errors.Join(err, b.Close())
	}
	return b, nil
}

func (b bank) transfer(teller, number int) error {
	t := transfer{Teller: teller, Number: number}
	return mvu.DispatchAll(context.Background(), mvu.To(b.debits, t), mvu.To(b.credits, t))
}

func openFile(path string) (storage.Backend, error) {
	if filepath.Ext(path) == ".json" {
		return jsonfile.Open(path)
	}
	return sqlite.Open(path)
}

// write makes transfers until it fails or is killed, and prints each that is
// acknowledged. It ends with its input, so that it cannot outlive the test.
func write(path string) error {
	failed := make(chan error)
	db, err := openFile(path)
	if err != nil {
		return err
	}
	b, err := openBank(db, mvu.OnError(func(err error) { failed <- err }))
	if err != nil {
		return err
	}
	for teller := range tellers {
		go func() {
			for number := b.debits.State()[teller].Last + 1; ; number++ {
				if err := b.transfer(teller, number); err != nil {
					failed <- err
					return
				}
				fmt.Println(teller, number)
			}
		}()
	}
	go func() {
		_, err := io.Copy(io.Discard, os.Stdin)
		failed <- err
	}()
	return <-failed
}

// writer is a running child process.
type writer struct {
	*exec.Cmd
	acknowledged *bufio.Scanner
}

func startWriter(t *testing.T, path string) writer {
	cmd := exec.CommandContext(t.Context(), os.Args[0])
	cmd.Env, cmd.Stderr = append(os.Environ(), writerEnv+"="+path), new(strings.Builder)
	_, err := cmd.StdinPipe()
	require.NoError(t, err)
	out, err := cmd.StdoutPipe()
	require.NoError(t, err)
	require.NoError(t, cmd.Start())
	return writer{cmd, bufio.NewScanner(out)}
}

// audit verifies a file, opens it, and returns each teller's number of transfers.
func audit(t *testing.T, path string) (counts [tellers]int) {
	t.Helper()
	db, err := openFile(path)
	require.NoError(t, err)
	verify(t, db)
	b, err := openBank(db)
	require.NoError(t, err)
	defer func() { require.NoError(t, b.Close()) }()

	require.Equal(t, b.debits.State(), b.credits.State(), "a commit is half there")
	for teller, account := range b.debits.State() {
		require.Equal(t, account.Last, account.Count, "a transfer of teller %d is lost or doubled", teller)
		counts[teller] = account.Count
	}
	return counts
}

func verify(t *testing.T, source storage.Source) {
	t.Helper()
	r, err := journal.NewReader(source, journal.Options{})
	require.NoError(t, err)
	_, err = r.Verify(t.Context())
	require.NoError(t, err)
}
