package main

import (
	"bytes"
	"encoding/base64"
	"encoding/hex"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/pawl/pawl/middleware/persist"
)

func TestFormsOfAKey(t *testing.T) {
	raw := bytes.Repeat([]byte{0xff, 0xfe, ' ', '\n'}, 8)
	digits := hex.EncodeToString(raw)
	for _, text := range []string{
		string(raw), digits, digits + "\r\n", "\ufeff" + digits, "\xff\xfe" + strings.Join(strings.Split(digits, ""), "\x00") + "\x00",
		base64.StdEncoding.EncodeToString(raw) + "\n", base64.RawURLEncoding.EncodeToString(raw),
	} {
		assert.Equal(t, raw, parseKey([]byte(text)), "%q", text)
	}
	assert.Equal(t, key, parseKey([]byte(string(key)+"\n")))
	for _, text := range []string{"", "short", digits[2:], digits + "00"} {
		assert.Nil(t, parseKey([]byte(text)), text)
	}
}

func FuzzParseKey(f *testing.F) {
	f.Add(key)
	f.Add([]byte("\xff\xfe6\x001\x00"))
	f.Add([]byte(base64.StdEncoding.EncodeToString(key) + "\r\n"))
	f.Fuzz(func(t *testing.T, text []byte) {
		parsed := parseKey(text)
		assert.Contains(t, []int{0, keySize}, len(parsed))
		if len(text) == keySize {
			for _, form := range []string{hex.EncodeToString(text), base64.StdEncoding.EncodeToString(text), base64.RawURLEncoding.EncodeToString(text)} {
				assert.Equal(t, text, parseKey([]byte(form+"\n")))
			}
		}
	})
}

func TestAnEncryptedJournal(t *testing.T) {
	closedShop(t, persist.Encrypt(key))
	write(t, "right", hex.EncodeToString(key))
	write(t, "wrong", strings.Repeat("00", keySize))
	write(t, "bad", secret)
	withKey := console{getenv: func(name string) string { return map[string]string{"PAWL_KEY": string(key)}[name] }}

	locked := pawl("log", "app.db")
	assert.Contains(t, locked.ok(t), `"[encrypted]"`)
	assert.Contains(t, locked.err, "pawl help keys")
	assert.Contains(t, pawl("stores", "app.db").ok(t), "json encrypted")
	assert.Contains(t, pawl("verify", "app.db").err, "With no key")
	assert.Empty(t, pawl("verify", "app.db", "--key-file", "right").err)
	pawl("snapshot", "app.db", "cart").fails(t, exitKey, "is encrypted")
	pawl("log", "app.db", "--key-file", "wrong").fails(t, exitKey, "key")
	pawl("verify", "app.db", "--key-file", "wrong").fails(t, exitKey, "key")
	for _, mistake := range []string{"bad", secret} {
		r := pawl("log", "app.db", "--key-file", mistake)
		r.fails(t, exitKey, "key file 1 of 1")
		assert.NotContains(t, r.err, secret)
	}

	shown := pawl("log", "app.db", "--key-file", "wrong", "--key-file", "right").ok(t)
	assert.Contains(t, shown, "apple")
	assert.NotContains(t, shown, secret)
	assert.Equal(t, shown, pawlOn(t.Context(), withKey, "log", "app.db").ok(t))

	pawl("export", "app.db", "--decrypt").fails(t, exitKey, "needs a key")
	assert.Contains(t, pawlOn(t.Context(), withKey, "export", "app.db", "--decrypt").ok(t), "apple")
	pawlOn(t.Context(), withKey, "export", "app.db", "--reveal", "-o", "e").ok(t)
	assert.NotContains(t, read(t, "e"), `"apple"`)
	pawl("import", "e", "new.db").ok(t)
	pawl("backup", "app.db", "copy.db").ok(t)
	requireWhole(t, openDB(t, "new.db"), persist.Encrypt(key))
	requireWhole(t, openDB(t, "copy.db"), persist.Encrypt(key))
}
