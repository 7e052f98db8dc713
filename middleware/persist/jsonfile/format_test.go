package jsonfile_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"

	"github.com/pawl/pawl/middleware/persist"
	"github.com/pawl/pawl/middleware/persist/jsonfile"
	"github.com/pawl/pawl/middleware/persist/storage"
)

const sample = `{
  "pawl": 1,
  "highest": 1,
  "stores": {
    "notes": {
      "seq": 1,
      "time": "2000-01-01T00:00:00Z",
      "state": {
        "Lines": [
          "café <&> 😀"
        ]
      }
    }
  }
}
`

func fileOf(t *testing.T, content string) string {
	path := filepath.Join(t.TempDir(), "app.json")
	require.NoError(t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

func TestTheFileIsReadable(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		path := filepath.Join(t.TempDir(), "app.json")
		mustRun(t, path, "café <&> 😀")
		assert.Equal(t, strings.Split(sample, "\n"), strings.Split(string(contentOf(t, path)), "\n"))
	})
}

func TestEveryEditorsFormReadsTheSame(t *testing.T) {
	for name, form := range map[string]encoding.Encoding{
		"UTF-8":                  unicode.UTF8,
		"UTF-8 with a mark":      unicode.UTF8BOM,
		"UTF-16LE":               unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16BE":               unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		"UTF-16LE, with no mark": unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
		"UTF-16BE, with no mark": unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
	} {
		for _, newline := range []string{"\n", "\r\n", "\r"} {
			saved := func(text string) string {
				content, err := form.NewEncoder().String(strings.ReplaceAll(text, "\n", newline))
				require.NoError(t, err)
				return content
			}
			path := fileOf(t, saved(sample))
			assert.Equal(t, []string{"café <&> 😀"}, mustRun(t, path), name)
			assert.Equal(t, saved(sample), string(contentOf(t, path)), "to read it is not to rewrite it")

			_, err := run(fileOf(t, saved(strings.Replace(sample, `😀"`, `😀" x`, 1))))
			assert.ErrorContains(t, err, "line 10, column 24: invalid character 'x'", name)
		}
	}
}

func TestAFileWrittenByHandNeedsOnlyTheState(t *testing.T) {
	path := fileOf(t, `{"pawl": 1, "stores": {"notes": {"state": {"lines": ["mine"]}}}}`)
	assert.Equal(t, []string{"mine", "more"}, mustRun(t, path, "more"))
}

func TestMistakesAreExplainedAndLeftAsTheyAre(t *testing.T) {
	edit := func(old, with string) string { return strings.Replace(sample, old, with, 1) }
	for _, c := range []struct {
		content string
		kind    error
		text    string
	}{
		{"", storage.ErrDamaged, "it is empty"},
		{"SQLite format 3\x00", storage.ErrForeign, "not a Pawl JSON file"},
		{`{"name": "left-pad"}`, storage.ErrForeign, "not a Pawl JSON file"},
		{`{"pawl": 1}`, storage.ErrDamaged, `"stores" is missing`},
		{edit(`"pawl": 1`, `"pawl": 2, "novelty": 1`), storage.ErrNewer, "format version 2, and this program reads up to version 1"},
		{edit(`😀"`, `😀",`), storage.ErrDamaged, "line 11, column 9: invalid character ']'"},
		{"// my notes\n" + sample, storage.ErrDamaged, "line 1, column 1: invalid character '/'"},
		{sample[:60], storage.ErrDamaged, "line 5, column 15: unexpected end"},
		{edit("é", "\xe9"), storage.ErrDamaged, "line 10, column 15: the text is not UTF-8"},
		{edit(`"Lines"`, `"Lines": [], "Lines"`), storage.ErrDamaged, "line 9, column 22: this key is already in its object"},
		{edit(`"seq": 1`, `"seq": "1"`), storage.ErrDamaged, "line 6, column 16: field stores.Snapshot.seq is a JSON string"},
		{edit(`"pawl": 1`, `"pawl": 1.0`), storage.ErrDamaged, "line 2, column 13: field pawl is a JSON number that does not fit the type int"},
		{edit("01T00", "01 00"), storage.ErrDamaged, "line 7, column 16: a time must be written like 2006-01-02T15:04:05Z"},
		{edit(`"state"`, `"stat"`), storage.ErrDamaged, `unknown field "stat"`},
		{edit(`"Lines"`, `"Line"`), persist.ErrIncompatible, `unknown field "Line"`},
		{edit(`"café <&> 😀"`, `7`), persist.ErrIncompatible, "field Lines is a JSON number that does not fit the type string"},
		{edit(`"café <&> 😀"`, `null`), persist.ErrIncompatible, "Lines[] is null, which the type string cannot hold"},
		{`{"pawl":1,"stores":` + strings.Repeat("[", 100_000), storage.ErrDamaged, "exceeded max depth"},
	} {
		path := fileOf(t, c.content)
		_, err := run(path, "more")
		assert.ErrorIs(t, err, c.kind)
		assert.ErrorContains(t, err, c.text)
		assert.Equal(t, c.content, string(contentOf(t, path)))
	}
}

func TestAFilePastTheLimitIsNotRead(t *testing.T) {
	path := fileOf(t, sample)
	require.NoError(t, os.Truncate(path, storage.MaxStateSize+1))
	_, err := jsonfile.Open(path)
	assert.ErrorContains(t, err, "past the limit")
}

func FuzzParse(f *testing.F) {
	f.Add([]byte(sample))
	f.Add([]byte("\xff\xfe{\x00}\x00"))
	golden, err := os.ReadFile("../testdata/format1.json")
	require.NoError(f, err)
	f.Add(golden)
	f.Fuzz(func(t *testing.T, content []byte) {
		data, err := jsonfile.Parse(content, time.Unix(1, 0))
		if err != nil {
			return
		}
		text, err := jsonfile.Format(data)
		require.NoError(t, err)
		again, err := jsonfile.Parse(text, time.Unix(2, 0))
		require.NoError(t, err)
		assert.Equal(t, data, again)
	})
}
