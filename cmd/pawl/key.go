package main

import (
	"bytes"
	"encoding/base64"
	"encoding/hex"
	"errors"
	"io/fs"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

const (
	keyVariable = "PAWL_KEY"
	keySize     = 32
	maxKeyFile  = 1 << 10
)

const keysHelp = `How to read an encrypted journal.

Give the key that the app passes to persist.Encrypt, in a file or else in the
variable PAWL_KEY: as its 32 bytes, or in hex or base64. No flag takes the key
itself, since other users can see a command line, and the shell records it.

  pawl log app.db --key-file app.key
  pawl log app.db --key-file new.key --key-file old.key
  pawl log app.db --key-file <(pass show app/journal)

Without a key you can still list stores and commands, verify checksums, back up,
export and import. The data then stays encrypted.`

// loadKeys returns the keys in files, or if there are none, the one in the
// environment. Its errors quote neither a key nor a file's name, which may be a
// key that was typed in the wrong place.
func loadKeys(files []string, getenv func(string) string) ([][]byte, error) {
	const form = "a key is 32 bytes, given as they are or in hex or base64"
	if text := getenv(keyVariable); len(files) == 0 && text != "" {
		key := parseKey([]byte(text))
		if key == nil {
			return nil, failf(exitKey, "%s does not hold a key: %s", keyVariable, form)
		}
		return [][]byte{key}, nil
	}
	var keys [][]byte
	for i, name := range files {
		text, err := readStart(name, maxKeyFile)
		if failed, ok := errors.AsType[*fs.PathError](err); ok {
			err = failed.Err
		}
		if err != nil {
			return nil, failf(exitKey, "cannot read key file %d of %d: %v: --key-file takes the name of a file", i+1, len(files), err)
		}
		key := parseKey(text)
		if key == nil {
			return nil, failf(exitKey, "key file %d of %d does not hold a key: %s", i+1, len(files), form)
		}
		keys = append(keys, key)
	}
	return keys, nil
}

// parseKey returns nil if text is not a key. The forms differ in length, so none
// can be taken for another.
func parseKey(text []byte) []byte {
	if len(text) == keySize {
		return text
	}
	if line := bytes.TrimRight(text, "\r\n"); len(line) == keySize {
		return line
	}
	// Windows editors and shells add a byte-order mark, or write UTF-16.
	text, _, _ = transform.Bytes(unicode.BOMOverride(transform.Nop), text)
	for _, decode := range []func(string) ([]byte, error){
		hex.DecodeString, base64.RawStdEncoding.DecodeString, base64.RawURLEncoding.DecodeString,
	} {
		if key, err := decode(string(bytes.Trim(text, "= \t\r\n"))); err == nil && len(key) == keySize {
			return key
		}
	}
	return nil
}
