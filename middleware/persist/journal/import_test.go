package journal_test

import (
	"bytes"
	"io/fs"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"

	"github.com/pawl/pawl/middleware/persist/journal"
	"github.com/pawl/pawl/middleware/persist/memory"
	"github.com/pawl/pawl/middleware/persist/storage"
)

// counted returns an export of six lines: header, snapshot, three commands, end.
func counted(t *testing.T) string {
	db := memory.New()
	count(t, provide(t, db), "a", 1, 2, 9007199254740990)
	return export(t, read(t, db, journal.Options{}))
}

func TestImportReadsWhatShellsAndEditorsSave(t *testing.T) {
	text := counted(t)
	utf16, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(strings.ReplaceAll(text, "\n", "\r\n"))
	require.NoError(t, err)
	withoutSums := regexp.MustCompile(`,"sum":\d+`).ReplaceAllString(text, "")
	for _, saved := range []string{text, "\ufeff" + text, utf16, text + "\n\n", strings.TrimSpace(text), withoutSums} {
		db := memory.New()
		report, err := journal.Import(t.Context(), db, strings.NewReader(saved))
		require.NoError(t, err)
		assert.Equal(t, journal.Report{Stores: 1, Snapshots: 1, Commands: 3}, report)

		_, err = journal.Import(t.Context(), db, strings.NewReader(saved))
		assert.ErrorIs(t, err, fs.ErrExist)
		assert.Equal(t, Counter{9007199254740993}, count(t, provide(t, db), "a").State())
	}
}

func TestAFaultyImportKeepsNothing(t *testing.T) {
	text := counted(t)
	lines := strings.SplitAfter(text, "\n")
	without := func(i int) string { return strings.Join(slices.Delete(slices.Clone(lines), i, i+1), "") }
	withTime := func(at string) string {
		return regexp.MustCompile(`"time":"[^"]*"`).ReplaceAllString(text, `"time":`+at)
	}
	for _, c := range []struct {
		input string
		kind  error
		text  string
	}{
		{"", storage.ErrForeign, "not a Pawl export"},
		{strings.Repeat("x", 1<<20), storage.ErrForeign, "not a Pawl export"},
		{strings.Replace(text, `"format":1`, `"format":2`, 1), storage.ErrNewer, "format version 2"},
		{without(5), storage.ErrDamaged, "cut short after line 5"},
		{without(4), storage.ErrDamaged, "line 5 of the export: it counts 1 snapshots and 3 commands, but there are 1 and 2"},
		{without(3), storage.ErrDamaged, "line 4 of the export: the command or snapshot of store \"a\" that it follows, at seq 2, is missing"},
		{without(1), storage.ErrDamaged, "line 2 of the export"},
		{text + text, storage.ErrDamaged, "line 7 of the export: it comes after the end line"},
		{strings.Replace(text, lines[3], lines[3]+lines[3], 1), storage.ErrDamaged, "seq 2 comes after seq 2"},
		{strings.Replace(text, `{"By":2}`, `{"By":3}`, 1), storage.ErrDamaged, "line 4 of the export: it does not match its checksum"},
		{strings.Replace(text, `"commit":3`, `"commit":18446744073709551615`, 1), storage.ErrDamaged, "out of range"},
		{strings.Replace(text, lines[2], strings.Replace(lines[2], `"store":"a"`, `"store":"A"`, 1), 1), storage.ErrDamaged, `line 3 of the export: no line before it has a snapshot of store "A"`},
		{withTime(`"2026-03-01 14:30:00Z"`), storage.ErrDamaged, `line 2 of the export: its "time" is not in RFC 3339 form`},
		{withTime(`"2026-03-01T14:30:00+0000"`), storage.ErrDamaged, `its "time" is not in RFC 3339 form`},
		{withTime(`1772375400`), storage.ErrDamaged, `its "time" is not in RFC 3339 form`},
		{strings.Replace(text, `"Add"`, "\"\x95\x5c\"", 1), storage.ErrDamaged, "line 3 of the export: it is not UTF-8"}, // Shift JIS, ending in a backslash
		{strings.Replace(text, `{"By":2}`, `{"\u0042y":2}`, 1), storage.ErrDamaged, "the order and spelling of the keys"},
		{text[:len(text)-80], storage.ErrDamaged, "line 5 of the export"},
	} {
		db := memory.New()
		_, err := journal.Import(t.Context(), db, strings.NewReader(c.input))
		assert.ErrorIs(t, err, c.kind)
		assert.ErrorContains(t, err, c.text)
		stores, err := read(t, db, journal.Options{}).Stores(t.Context())
		require.NoError(t, err)
		assert.Empty(t, stores)
	}
}

func FuzzImport(f *testing.F) {
	golden, err := os.ReadFile("../testdata/format1.jsonl")
	require.NoError(f, err)
	f.Add(golden)
	f.Add(regexp.MustCompile(`,"sum":\d+`).ReplaceAll(golden, nil)) // so that changes get past the checksums
	f.Fuzz(func(t *testing.T, input []byte) {
		db := memory.New()
		if _, err := journal.Import(t.Context(), db, bytes.NewReader(input)); err != nil {
			return
		}
		// Masking and decrypting may find fault with the data, but must get to the end.
		var out bytes.Buffer
		if _, err := read(t, db, journal.Options{Keys: [][]byte{bytes.Repeat([]byte{'a'}, 32)}}).Salvage(t.Context(), &out); err != nil {
			require.ErrorIs(t, err, storage.ErrKey)
		}
		out.Reset()
		_, err := read(t, db, journal.Options{Reveal: true}).Salvage(t.Context(), &out)
		require.NoError(t, err)
		again := memory.New()
		_, err = journal.Import(t.Context(), again, bytes.NewReader(out.Bytes()))
		require.NoError(t, err)
		assert.Equal(t, out.String(), export(t, read(t, again, journal.Options{Reveal: true})))
	})
}
