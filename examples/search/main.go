// Search is a debounced, cancellable search box. Each line of input is typed into
// it a letter at a time, and only the text at a pause reaches the index.
//
//	go run ./examples/search
package main

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"log"
	"os"
	"time"
	"unicode/utf8"

	"github.com/pawl/pawl/mvu"
	"github.com/pawl/pawl/mvu/task"
)

const keystroke = 80 * time.Millisecond

func main() {
	fmt.Println(`Enter part of a fruit's name, such as "berry". An empty line stops the search, and Ctrl-C quits.`)
	if err := run(os.Stdin, log.New(os.Stdout, "", 0)); err != nil {
		log.Fatal(err)
	}
}

func run(in io.Reader, out *log.Logger) error {
	p := mvu.NewProvider()
	defer p.Close()
	mvu.Provide[Index](p, slowIndex{out})
	search, err := NewSearch(p)
	if err != nil {
		return err
	}
	mvu.Select(search, view).Subscribe(func(text string) { out.Print(text) })

	lines := bufio.NewScanner(in)
	for lines.Scan() {
		if err := enter(search, lines.Text()); err != nil {
			return err
		}
	}
	if err := lines.Err(); err != nil {
		return fmt.Errorf("search: reading the input: %w", err)
	}
	return p.Idle(context.Background()) // the last search may be under way
}

// enter plays a line as the keystrokes that would have made it.
func enter(search *mvu.Store[Search], line string) error {
	if line == "" {
		return mvu.Dispatch(search, Stop{})
	}
	for end := 0; end < len(line); {
		_, size := utf8.DecodeRuneInString(line[end:])
		end += size
		if err := mvu.Dispatch(search, Type{Text: line[:end]}); err != nil {
			return err
		}
		time.Sleep(keystroke)
	}
	return nil
}

func view(s Search) string {
	switch r := s.Results; r.Status {
	case task.Success:
		return fmt.Sprintf("%q: %d found %v", s.Query, len(r.Data), r.Data)
	case task.Error:
		return fmt.Sprintf("%q: failed: %s", s.Query, r.Err)
	default:
		return fmt.Sprintf("%q: %s", s.Query, r.Status)
	}
}
