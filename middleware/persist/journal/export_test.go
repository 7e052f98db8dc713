package journal_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/middleware/persist"
	"github.com/pawl/pawl/middleware/persist/journal"
	"github.com/pawl/pawl/middleware/persist/memory"
	"github.com/pawl/pawl/mvu"
)

func TestAMaskedExportSaysSoAndIsNotImported(t *testing.T) {
	text := export(t, read(t, withSecrets(t), journal.Options{}))
	assert.NotContains(t, text, "hunter2")
	assert.NotContains(t, text, `"sum"`)
	header, _, _ := strings.Cut(text, "\n")
	assert.JSONEq(t, `{"type":"pawl-export","format":1,"masked":true,"last":1,"highest":1}`, header)

	for _, attempt := range []string{text, strings.Replace(text, `"masked":true`, `"masked":false`, 1)} {
		_, err := journal.Import(t.Context(), memory.New(), strings.NewReader(attempt))
		assert.ErrorIs(t, err, journal.ErrMasked)
	}
}

func TestWholeExportsRestoreTheSecrets(t *testing.T) {
	for name, c := range map[string]struct {
		before, after persist.Option
		opts          journal.Options
		inClear       bool
	}{
		"revealed":        {nil, nil, journal.Options{Reveal: true}, true},
		"still encrypted": {persist.Encrypt(key), persist.Encrypt(key), journal.Options{}, false},
		"decrypted":       {persist.Encrypt(key), nil, journal.Options{Keys: [][]byte{key}, Reveal: true}, true},
		"another codec":   {persist.UseCodec(xmlCodec{}), persist.UseCodec(xmlCodec{}), journal.Options{Reveal: true}, false},
	} {
		text, db := export(t, read(t, withSecrets(t, c.before), c.opts)), memory.New()
		assert.Equal(t, c.inClear, strings.Contains(text, "hunter2"), name)
		_, err := journal.Import(t.Context(), db, strings.NewReader(text))
		require.NoError(t, err)
		s, err := mvu.NewStore(provide(t, db, c.after), "account", Account{}, mvu.On(logIn))
		require.NoError(t, err)
		assert.Equal(t, Account{"ann", "hunter2"}, s.State(), name)
	}
}
