// Todocli keeps a todo list in a SQLite journal.
//
//	go run ./examples/todocli add "buy milk"
//	go run ./examples/todocli list
package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"

	"go.uber.org/zap"
	"go.uber.org/zap/zapcore"

	"github.com/pawl/pawl/examples/todomodel"
	"github.com/pawl/pawl/middleware"
	"github.com/pawl/pawl/middleware/persist"
	"github.com/pawl/pawl/middleware/persist/sqlite"
	"github.com/pawl/pawl/mvu"
)

const usage = `usage: todocli [-db FILE] [-v] COMMAND

  add TITLE   add an item (after --, a title may begin with a dash)
  done ID     mark an item as done
  rm ID       remove an item
  list        show the items

  -db FILE    the journal (default todo.db)
  -v          log each command to standard error
`

func main() { os.Exit(run(os.Args[1:], os.Stdout, os.Stderr)) }

// run returns the exit code: 1 for a failure, and 2 for a mistake in args.
func run(args []string, stdout, stderr io.Writer) int {
	req, err := parse(args)
	if errors.Is(err, flag.ErrHelp) {
		fmt.Fprint(stdout, usage)
		return 0
	}
	if err != nil {
		fmt.Fprintf(stderr, "todocli: %s\n\n%s", todomodel.Printable(err.Error()), usage)
		return 2
	}
	logger := zap.NewNop()
	if req.verbose {
		encoder := zapcore.NewConsoleEncoder(zap.NewDevelopmentEncoderConfig())
		logger = zap.New(zapcore.NewCore(encoder, zapcore.AddSync(stderr), zap.InfoLevel))
	}
	list, err := apply(req.path, logger, req.command)
	if err != nil {
		fmt.Fprintln(stderr, "todocli:", todomodel.Printable(err.Error()))
		return 1
	}
	show(stdout, list)
	return 0
}

// apply restores the list from its journal, and dispatches cmd unless it is nil.
func apply(path string, logger *zap.Logger, cmd mvu.Command[todomodel.List]) (list todomodel.List, err error) {
	db, err := sqlite.Open(path)
	if err != nil {
		return list, err
	}
	p := mvu.NewProvider(mvu.Use(middleware.Log(logger, middleware.LogPayloads()), persist.New(db)))
	defer func() { err = errors.Join(err, p.Close()) }()

	todos, err := todomodel.New(p)
	if err != nil {
		return list, err
	}
	if cmd != nil {
		err = mvu.Dispatch(todos, cmd)
	}
	return todos.State(), err
}

func show(w io.Writer, list todomodel.List) {
	if len(list.Items) == 0 {
		fmt.Fprintln(w, "Nothing to do.")
	}
	for _, item := range list.Items {
		box := "[ ]"
		if item.Done {
			box = "[x]"
		}
		fmt.Fprintf(w, "%3d %s %s\n", item.ID, box, todomodel.Printable(item.Title))
	}
}

type request struct {
	path    string
	verbose bool
	command mvu.Command[todomodel.List] // nil for list
}

// parse takes flags before, between and after the words.
func parse(args []string) (req request, err error) {
	flags := flag.NewFlagSet("todocli", flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	flags.StringVar(&req.path, "db", "todo.db", "")
	flags.BoolVar(&req.verbose, "v", false, "")
	var words []string
	for len(args) > 0 {
		if err := flags.Parse(args); err != nil {
			return req, err
		}
		rest := flags.Args()
		if used := len(args) - len(rest); len(rest) == 0 || (used > 0 && args[used-1] == "--") {
			words = append(words, rest...)
			break
		}
		words, args = append(words, rest[0]), rest[1:]
	}
	if len(words) == 0 {
		return req, errors.New("no command was given")
	}
	req.command, err = parseCommand(words[0], strings.Join(words[1:], " "))
	return req, err
}

func parseCommand(verb, operand string) (mvu.Command[todomodel.List], error) {
	id, notID := strconv.Atoi(operand)
	switch {
	case verb == "add":
		return todomodel.Add{Title: operand}, nil
	case verb == "done" && notID == nil:
		return todomodel.Mark{ID: id, Done: true}, nil
	case verb == "rm" && notID == nil:
		return todomodel.Remove{ID: id}, nil
	case verb == "done" || verb == "rm":
		return nil, fmt.Errorf("%s takes one id, as list shows them, and not %q", verb, operand)
	case verb == "list" && operand == "":
		return nil, nil
	}
	return nil, fmt.Errorf("%q is not a command", strings.TrimSpace(verb+" "+operand))
}
