package main

import (
	"bytes"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/middleware/persist/journal"
)

func TestTextLog(t *testing.T) {
	at := time.Date(2026, 3, 1, 14, 30, 0, 0, time.Local)
	commands := []journal.Command{
		{Seq: 9, Time: at, Store: "日本", Name: "Add", Value: journal.Value{JSON: []byte(`{"By": 1}`)}},
		{Seq: 10, Cause: 9, IsState: true, Time: at.AddDate(0, 0, 1), Store: "a", Name: "Set",
			Value: journal.Value{JSON: []byte("[" + strings.Repeat("9007199254740993,", 8) + "1]")}},
	}
	show := func(columns int, full bool) string {
		var out bytes.Buffer
		l := newTextLog(&console{out: &out, outColumns: columns}, full)
		for _, c := range commands {
			require.NoError(t, l.add(c))
		}
		require.NoError(t, l.flush())
		return strings.ReplaceAll(out.String(), at.Format(" MST\n"), "\n")
	}
	assert.Equal(t, `SEQ  TIME          STORE  COMMAND  DATA
     Sun 2026-03-01
  9  14:30:00.000  日本   Add      {"By":1}
     Mon 2026-03-02
 10  14:30:00.000  a      Set
      (caused by 9) (new state) [9007199254740993,
      9007199254740993,9007199254740993,
      9007199254740993,9007199254740993,
      ... 53 bytes more: use --full
`, show(52, false))
	assert.Equal(t, 8, strings.Count(show(52, true), "9007199254740993"))
	assert.Equal(t, 8, strings.Count(show(0, false), "9007199254740993"))
	assert.Equal(t, 2, strings.Count(show(0, false), "\n"))
}
