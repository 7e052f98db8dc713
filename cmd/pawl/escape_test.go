package main

import (
	"bytes"
	"encoding/json"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/pawl/pawl/mvu"
)

func TestDataCannotCommandTheTerminal(t *testing.T) {
	s := runningShop(t)
	name := "x\u202e"
	require.NoError(t, mvu.Dispatch(s.newCart(t, name), addItem{Name: hostile}))
	require.NoError(t, mvu.Set(s.cart, name, func(cart) cart { return cart{[]string{hostile}} }))
	require.NoError(t, s.Close())
	check := func(r result) {
		assert.Contains(t, r.out+r.err, `\u202e`)
		assert.NotRegexp(t, `[\x00-\x09\x0b-\x1f\x7f-\x{9f}\x{202e}]`, r.out+r.err)
	}
	for _, args := range [][]string{
		{"log"}, {"log", "--json"}, {"log", "-s", "typo"}, {"stores"}, {"stores", "--json"},
		{"snapshot"}, {"snapshot", name}, {"snapshot", name, "--json"},
	} {
		args = slices.Insert(args, 1, "app.db")
		check(pawl(args...))
		check(pawlOn(t.Context(), console{outColumns: 200}, args...))
	}
	check(pawlOn(t.Context(), console{outColumns: 80}, "export", "app.db"))
	assert.Equal(t, "account\ncart\n:4\n", pawl("__complete", "snapshot", "app.db", "").out)

	// An app cannot give a store such a name, but a file from elsewhere can.
	write(t, "edited.json", `{"pawl":1,"stores":{"\u001b[2J\n\u202e":{"seq":1,"codec":"\u009b\u202e","base64":"AA=="}}}`)
	check(pawl("stores", "edited.json"))
	check(pawl("snapshot", "edited.json"))
	check(pawl("log", "edited.json", "-s", "typo"))

	// An export keeps the text as it is.
	pawl("export", "app.db", "--reveal", "-o", "e").ok(t)
	pawl("import", "e", "new.db").ok(t)
	assert.Equal(t, []string{hostile}, openShop(t, openDB(t, "new.db")).newCart(t, name).State().Items)
}

func TestEscapedJSONMeansTheSameHoweverItIsSplit(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text := rapid.String().Draw(t, "text") + "\U000e0041\u2066"
		encoded, err := json.Marshal(text)
		require.NoError(t, err)
		var out bytes.Buffer
		e := &escaper{to: &out}
		for chunk := range slices.Chunk(encoded, rapid.IntRange(1, 9).Draw(t, "chunk")) {
			_, err := e.Write(chunk)
			require.NoError(t, err)
		}
		var back string
		require.NoError(t, json.Unmarshal(out.Bytes(), &back))
		require.Equal(t, text, back)
		require.False(t, bytes.ContainsFunc(out.Bytes(), isControl))
	})
}

func TestEscape(t *testing.T) {
	assert.Equal(t, `a\u000a\u001b\ufffd\u200f`, escape("a\n\x1b\x9b\u200f"))
	assert.Equal(t, "é日本👨\u200d🔧", escape("é日本👨\u200d🔧"))
}
