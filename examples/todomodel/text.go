package todomodel

import (
	"strings"
	"unicode"
)

// Printable returns text as it is safe to write to a terminal: a question mark
// stands for each character that could move the cursor or reverse the line.
func Printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.In(r, unicode.Cc, unicode.Bidi_Control) {
			return '?'
		}
		return r
	}, text)
}
