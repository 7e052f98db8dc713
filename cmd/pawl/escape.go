package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"
)

// isControl reports whether r could command a terminal, reorder a line or hide
// in it. The two joiners are let through, as emoji and Persian need them.
func isControl(r rune) bool {
	if r < utf8.RuneSelf {
		return r < ' ' || r == 0x7f
	}
	return r != 0x200c && r != 0x200d && unicode.In(r, unicode.Cc, unicode.Cf, unicode.Zl, unicode.Zp)
}

// appendEscaped spells controls and invalid bytes as JSON does, so JSON text
// keeps its meaning.
func appendEscaped(dst, text []byte, keepNewlines bool) []byte {
	for len(text) > 0 {
		r, size := utf8.DecodeRune(text)
		if invalid := r == utf8.RuneError && size == 1; !invalid && !isControl(r) || r == '\n' && keepNewlines {
			dst = append(dst, text[:size]...)
		} else {
			for _, unit := range utf16.AppendRune(nil, r) {
				dst = fmt.Appendf(dst, `\u%04x`, unit)
			}
		}
		text = text[size:]
	}
	return dst
}

// escape returns text as one line that is safe to show.
func escape(text string) string {
	return string(appendEscaped(make([]byte, 0, len(text)), []byte(text), false))
}

// escaper writes lines of JSON so that they are safe to show.
type escaper struct {
	to      io.Writer
	partial []byte // a character that the last write cut in two
	buffer  []byte
}

func (e *escaper) Write(p []byte) (int, error) {
	text := p
	if len(e.partial) > 0 {
		text = append(e.partial, p...) //nolint:gocritic // partial is replaced below
	}
	end := len(text)
	for i := max(0, end-utf8.UTFMax+1); i < end; i++ {
		if !utf8.FullRune(text[i:]) {
			end = i
		}
	}
	e.buffer, e.partial = appendEscaped(e.buffer[:0], text[:end], true), bytes.Clone(text[end:])
	if _, err := e.to.Write(e.buffer); err != nil {
		return 0, err
	}
	return len(p), nil
}

// newEncoder writes one JSON value a line. A json.RawMessage keeps its digits.
func newEncoder(w io.Writer) *json.Encoder {
	encoder := json.NewEncoder(&escaper{to: w})
	encoder.SetEscapeHTML(false)
	return encoder
}
