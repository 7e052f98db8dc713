package main

import (
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/dustin/go-humanize"
	"github.com/mattn/go-runewidth"
	"golang.org/x/term"
)

// console is what a command has of its process. Results go to out, and all that
// is said about them to err, so that a pipe gets the results alone.
type console struct {
	in       io.Reader
	out, err io.Writer
	getenv   func(string) string
	mask     *strings.Replacer // hides the credentials on the command line; may be nil

	inTerminal             bool
	outColumns, errColumns int // zero unless it is a terminal
}

// columns returns the width of the terminal that f is, or zero if it is none.
func columns(f *os.File) int {
	if !term.IsTerminal(int(f.Fd())) {
		return 0
	}
	if width, _, err := term.GetSize(int(f.Fd())); err == nil && width > 0 {
		return width
	}
	return 80
}

// note writes one message for the person at the keyboard. It may quote data.
func (c *console) note(format string, args ...any) {
	fmt.Fprintln(c.err, wrap(c.message(format, args...), c.errColumns))
}

// say is note for a message that is the command's result.
func (c *console) say(format string, args ...any) error {
	_, err := fmt.Fprintln(c.out, wrap(c.message(format, args...), c.outColumns))
	return err
}

func (c *console) message(format string, args ...any) string {
	text := fmt.Sprintf(format, args...)
	if c.mask != nil {
		text = c.mask.Replace(text)
	}
	return escape(text)
}

// wrap breaks text between words, and indents the lines after the first. A width
// of zero leaves it on one line.
func wrap(text string, width int) string {
	if width == 0 {
		return text
	}
	var b strings.Builder
	used := 0
	for i, word := range strings.Split(text, " ") {
		size := runewidth.StringWidth(word)
		switch {
		case i == 0:
		case used+1+size > width:
			b.WriteString("\n  ")
			used = 2
		default:
			b.WriteByte(' ')
			used++
		}
		b.WriteString(word)
		used += size
	}
	return b.String()
}

// count words a number of things, as in "1 store" and "1,200 commands".
func count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return humanize.Comma(int64(n)) + " " + noun
}
