package main

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"strconv"
	"strings"
	"time"

	"github.com/mattn/go-runewidth"

	"github.com/pawl/pawl/middleware/persist/journal"
)

// logPrinter shows commands. It may hold back a bounded number until flush.
type logPrinter interface {
	add(journal.Command) error
	flush() error
}

// jsonValue is the part of an object of --json that holds a command or a state.
type jsonValue struct {
	Codec     string          `json:"codec,omitempty"`
	Masked    bool            `json:"masked,omitempty"`
	Encrypted bool            `json:"encrypted,omitempty"`
	Command   json.RawMessage `json:"command,omitempty"`
	State     json.RawMessage `json:"state,omitempty"`
}

func newJSONValue(v journal.Value, isState bool) jsonValue {
	j := jsonValue{Codec: v.Codec, Masked: v.Masked, Encrypted: v.Locked, Command: v.JSON}
	if isState {
		j.Command, j.State = nil, v.JSON
	}
	return j
}

type jsonLog struct {
	out     *bufio.Writer
	encoder *json.Encoder
}

func newJSONLog(w io.Writer) *jsonLog {
	out := bufio.NewWriter(w)
	return &jsonLog{out, newEncoder(out)}
}

func (l *jsonLog) add(c journal.Command) error {
	return l.encoder.Encode(struct {
		Seq     uint64    `json:"seq"`
		Commit  uint64    `json:"commit"`
		Cause   uint64    `json:"cause,omitempty"`
		Time    time.Time `json:"time"`
		Store   string    `json:"store"`
		Name    string    `json:"name"`
		Version int       `json:"version"`
		jsonValue
	}{c.Seq, c.Commit, c.Cause, c.Time, c.Store, c.Name, c.Version, newJSONValue(c.Value, c.IsState)})
}

func (l *jsonLog) flush() error { return l.out.Flush() }

const (
	batchRows  = 256 // are looked at together, to size the columns
	batchBytes = 1 << 20
	maxPadding = 32 // one long name must not widen every line
	dataLines  = 3  // on a terminal, without --full
	dataIndent = "      "
)

// textLog prints aligned columns, which widen as they must and never narrow. For
// a pipe each command is one whole line. For a terminal the date is a heading,
// and data that does not fit goes below.
type textLog struct {
	out     *bufio.Writer
	columns int
	full    bool

	batch            []journal.Command
	size             int
	seq, store, name int // widths
	day              string
}

func newTextLog(c *console, full bool) *textLog {
	return &textLog{out: bufio.NewWriter(c.out), columns: c.outColumns, full: full}
}

func (l *textLog) add(c journal.Command) error {
	c.Store, c.Name = escape(c.Store), escape(c.Name)
	l.seq = max(l.seq, len(strconv.FormatUint(c.Seq, 10)), len("SEQ"))
	l.store = max(l.store, min(runewidth.StringWidth(c.Store), maxPadding), len("STORE"))
	l.name = max(l.name, min(runewidth.StringWidth(c.Name), maxPadding), len("COMMAND"))
	l.batch = append(l.batch, c)
	if l.size += len(c.JSON); len(l.batch) < batchRows && l.size < batchBytes {
		return nil
	}
	return l.flush()
}

func (l *textLog) flush() error {
	for _, c := range l.batch {
		seq, at, data := strconv.FormatUint(c.Seq, 10), c.Time.Local(), dataText(c)
		if l.columns == 0 {
			fmt.Fprintln(l.out, l.lead(seq, at.Format("2006-01-02T15:04:05.000Z07:00"), c.Store, c.Name)+data)
			continue
		}
		if day := at.Format("Mon 2006-01-02 MST"); day != l.day {
			if l.day == "" {
				fmt.Fprintln(l.out, l.lead("SEQ", "TIME", "STORE", "COMMAND")+"DATA")
			}
			l.day = day
			fmt.Fprintf(l.out, "%*s  %s\n", l.seq, "", day)
		}
		l.fit(l.lead(seq, at.Format("15:04:05.000"), c.Store, c.Name), data)
	}
	clear(l.batch)
	l.batch, l.size = l.batch[:0], 0
	return l.out.Flush()
}

func (l *textLog) lead(seq, at, store, name string) string {
	return fmt.Sprintf("%*s  %-12s  %s  %s  ", l.seq, seq, at, runewidth.FillRight(store, l.store), runewidth.FillRight(name, l.name))
}

func (l *textLog) fit(lead, data string) {
	if _, rest := cut(data, l.columns-runewidth.StringWidth(lead)); rest == "" {
		fmt.Fprintln(l.out, lead+data)
		return
	}
	fmt.Fprintln(l.out, strings.TrimRight(lead, " "))
	for n := 0; data != ""; n++ {
		if n == dataLines && !l.full {
			fmt.Fprintf(l.out, "%s... %s more: use --full\n", dataIndent, count(len(data), "byte"))
			return
		}
		var line string
		line, data = cut(data, max(l.columns-len(dataIndent), 24))
		fmt.Fprintln(l.out, dataIndent+line)
	}
}

// cut splits off what fits in width. It prefers to end at a comma or a space, and
// keeps a number whole unless it fills the line, so that none is misread.
func cut(text string, width int) (line, rest string) {
	used := 0
	for i, r := range text {
		if used += runewidth.RuneWidth(r); used <= width {
			continue
		}
		if end := strings.LastIndexAny(text[:i], ", "); end > i/2 {
			i = end + 1
		} else if end := len(strings.TrimRight(text[:i], "0123456789+-.eE")); end > 0 {
			i = end
		}
		return text[:i], text[i:]
	}
	return text, ""
}

func dataText(c journal.Command) string {
	var b bytes.Buffer
	if c.Cause != 0 {
		fmt.Fprintf(&b, "(caused by %d) ", c.Cause)
	}
	if c.IsState {
		b.WriteString("(new state) ")
	}
	if c.Codec != "" && !c.Locked {
		fmt.Fprintf(&b, "(%s, in base64) ", c.Codec)
	}
	if json.Compact(&b, c.JSON) != nil {
		b.Write(c.JSON)
	}
	return escape(b.String())
}
