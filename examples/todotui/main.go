// Todotui is the todo list in a terminal, with Bubble Tea.
//
//	go run ./examples/todotui [-db FILE]
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"

	tea "charm.land/bubbletea/v2"

	"github.com/pawl/pawl/bind/teamvu"
	"github.com/pawl/pawl/middleware/persist"
	"github.com/pawl/pawl/middleware/persist/sqlite"
	"github.com/pawl/pawl/middleware/undo"
	"github.com/pawl/pawl/mvu"
)

func main() {
	dbPath := flag.String("db", "todo.db", "the `file` that keeps the list")
	if flag.Parse(); flag.NArg() > 0 {
		flag.Usage()
		os.Exit(2)
	}
	if err := run(*dbPath); err != nil {
		fmt.Fprintln(os.Stderr, "todotui:", err)
		os.Exit(1)
	}
}

func run(dbPath string) (err error) {
	db, err := sqlite.Open(dbPath)
	if err != nil {
		return err
	}
	p := mvu.NewProvider(mvu.Use(undo.Middleware(), persist.New(db)))
	defer func() { err = errors.Join(err, p.Close()) }()

	link := teamvu.NewLink(context.Background())
	defer func() { err = errors.Join(err, link.Close()) }() // waits for the last commands

	m, err := newModel(p, link)
	if err != nil {
		return err
	}
	_, err = tea.NewProgram(m).Run()
	return err
}
