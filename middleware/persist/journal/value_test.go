package journal_test

import (
	"bytes"
	"encoding/xml"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/middleware/persist"
	"github.com/pawl/pawl/middleware/persist/journal"
	"github.com/pawl/pawl/middleware/persist/memory"
	"github.com/pawl/pawl/middleware/persist/storage"
	"github.com/pawl/pawl/mvu"
)

type xmlCodec struct{}

func (xmlCodec) Name() string                       { return "xml" }
func (xmlCodec) Marshal(v any) ([]byte, error)      { return xml.Marshal(v) }
func (xmlCodec) Unmarshal(data []byte, v any) error { return xml.Unmarshal(data, v) }

func TestWhatIsShownOfASecret(t *testing.T) {
	const masked, plain = `{"User":"ann","Token":"[secret]"}`, `{"User":"ann","Token":"hunter2"}`
	keys := [][]byte{key}
	for name, c := range map[string]struct {
		stored persist.Option
		opts   journal.Options
		want   journal.Value
	}{
		"by default":        {nil, journal.Options{}, journal.Value{JSON: []byte(masked), Masked: true}},
		"revealed":          {nil, journal.Options{Reveal: true}, journal.Value{JSON: []byte(plain)}},
		"without the key":   {persist.Encrypt(key), journal.Options{Reveal: true}, journal.Value{JSON: []byte(`"[encrypted]"`), Locked: true}},
		"with the key":      {persist.Encrypt(key), journal.Options{Keys: keys}, journal.Value{JSON: []byte(masked), Masked: true}},
		"with key revealed": {persist.Encrypt(key), journal.Options{Keys: keys, Reveal: true}, journal.Value{JSON: []byte(plain)}},
		"in another codec":  {persist.UseCodec(xmlCodec{}), journal.Options{}, journal.Value{JSON: []byte(`"[secret]"`), Masked: true}},
	} {
		r := read(t, withSecrets(t, c.stored), c.opts)
		assert.Equal(t, []string{"1 account LogIn " + string(c.want.JSON)}, log(t, r, storage.Filter{}), name)
		s, err := r.Snapshot(t.Context(), "account", math.MaxUint64)
		require.NoError(t, err)
		assert.Equal(t, c.want, s.Value, name)
	}
}

func TestAWrongKeySaysSo(t *testing.T) {
	r := read(t, withSecrets(t, persist.Encrypt(key)), journal.Options{Keys: [][]byte{bytes.ToUpper(key)}})
	_, err := r.Verify(t.Context())
	assert.ErrorIs(t, err, storage.ErrKey)
	assert.NotErrorIs(t, err, storage.ErrDamaged)
	assert.ErrorContains(t, err, "wrong key")
}

func TestAFieldThatIsTaggedLaterIsMaskedInOldData(t *testing.T) {
	type careless struct{ User, Token string }
	db := memory.New()
	{
		type LogIn struct {
			mvu.Cmd[careless]
			User, Token string
		}
		s, err := mvu.NewStore(provide(t, db), "account", careless{Token: "hunter2"}, mvu.On(func(s careless, _ LogIn) careless { return s }))
		require.NoError(t, err)
		require.NoError(t, mvu.Dispatch(s, LogIn{Token: "hunter2"}))
		require.NoError(t, s.Close())
	}
	require.Contains(t, export(t, read(t, db, journal.Options{})), "hunter2")

	db = db.Clone()
	_, err := mvu.NewStore(provide(t, db), "account", Account{}, mvu.On(logIn))
	require.NoError(t, err)
	assert.NotContains(t, export(t, read(t, db, journal.Options{})), "hunter2")
}

func TestASecretThatASavedPartCopiesIsMasked(t *testing.T) {
	type vault struct {
		User  string
		Token string `mvu:"secret"`
		Key   []byte `mvu:"secret"`
	}
	type part struct {
		Text  string
		Bytes []byte
	}
	db := memory.New()
	p := provide(t, db)
	for name, tc := range map[string]struct {
		save func(vault) part
		want string
	}{
		"text":  {func(v vault) part { return part{Text: v.Token} }, `"[secret]"`},
		"bytes": {func(v vault) part { return part{Bytes: v.Key} }, `"[secret]"`},
		"none":  {func(v vault) part { return part{Text: v.User} }, `{"Text":"ann","Bytes":null}`},
	} {
		_, err := mvu.NewStore(p, name, vault{"ann", "hunter2", []byte{1, 2, 3, 4}},
			persist.SnapshotPart(tc.save, func(v vault, _ part) vault { return v }))
		require.NoError(t, err)
		shown, err := read(t, db, journal.Options{}).Snapshot(t.Context(), name, 0)
		require.NoError(t, err)
		assert.JSONEq(t, tc.want, string(shown.JSON), name)
	}
}
