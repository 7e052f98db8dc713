package inspector

import (
	"bytes"
	"encoding/json"
	"strings"
	"unicode/utf8"
)

// The most bytes of the app's text that are sent for one line, and for one block.
const (
	maxLine = 200
	maxText = 4000
)

// clip cuts text to n bytes, between characters, and marks the cut.
func clip(text string, n int) string {
	if len(text) <= n {
		return text
	}
	for n > 0 && !utf8.RuneStart(text[n]) {
		n--
	}
	return text[:n] + "…"
}

// unescape undoes the escapes that only matter to JSON inside HTML.
var unescape = strings.NewReplacer(`\\`, `\\`, `\u003c`, "<", `\u003e`, ">", `\u0026`, "&")

// excerpt returns the start of some JSON, to be read by a person.
func excerpt(raw []byte, n int) string {
	const longestEscape = len(`\u003c`)
	return clip(unescape.Replace(string(raw[:min(len(raw), (n+1)*longestEscape)])), n)
}

// block is excerpt, on several lines if one would be too long.
func block(raw json.RawMessage) string {
	const (
		short = 48
		long  = 16 * maxText // indenting takes time and memory in the square of the depth
	)
	var indented bytes.Buffer
	if len(raw) > short && len(raw) < long && bytes.Count(raw, []byte("["))+bytes.Count(raw, []byte("{")) < 1000 &&
		json.Indent(&indented, raw, "", "  ") == nil {
		raw = indented.Bytes()
	}
	return excerpt(raw, maxText)
}
