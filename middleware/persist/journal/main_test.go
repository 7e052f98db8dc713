package journal_test

import (
	"bytes"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"github.com/pawl/pawl/middleware/persist"
	"github.com/pawl/pawl/middleware/persist/journal"
	"github.com/pawl/pawl/middleware/persist/memory"
	"github.com/pawl/pawl/middleware/persist/storage"
	"github.com/pawl/pawl/mvu"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

type Counter struct{ N int64 }

type Add struct {
	mvu.Cmd[Counter]
	By int64
}

func add(s Counter, c Add) Counter { s.N += c.By; return s }

type Account struct {
	User  string
	Token string `mvu:"secret"`
}

type LogIn struct {
	mvu.Cmd[Account]
	User  string
	Token string `mvu:"secret"`
}

func logIn(_ Account, c LogIn) Account { return Account{c.User, c.Token} }

var key = bytes.Repeat([]byte{'k'}, 32)

func provide(t *testing.T, db storage.Backend, opts ...persist.Option) *mvu.Provider {
	p := mvu.NewProvider(mvu.Use(persist.New(db, opts...)))
	t.Cleanup(func() { assert.NoError(t, p.Close()) })
	return p
}

// count opens a counter, and adds each amount to it.
func count(t *testing.T, p *mvu.Provider, name string, amounts ...int64) *mvu.Store[Counter] {
	s, err := mvu.NewStore(p, name, Counter{}, mvu.On(add))
	require.NoError(t, err)
	for _, by := range amounts {
		require.NoError(t, mvu.Dispatch(s, Add{By: by}))
	}
	return s
}

// withSecrets returns a journal with a secret in a command and in a snapshot.
func withSecrets(t *testing.T, opts ...persist.Option) *memory.DB {
	db := memory.New()
	s, err := mvu.NewStore(provide(t, db, opts...), "account", Account{}, mvu.On(logIn))
	require.NoError(t, err)
	require.NoError(t, mvu.Dispatch(s, LogIn{User: "ann", Token: "hunter2"}))
	require.NoError(t, s.Close())
	return db
}

func read(t *testing.T, source storage.Source, opts journal.Options) *journal.Reader {
	r, err := journal.NewReader(source, opts)
	require.NoError(t, err)
	return r
}

func log(t *testing.T, r *journal.Reader, f storage.Filter) (lines []string) {
	for c, err := range r.Commands(t.Context(), f) {
		require.NoError(t, err)
		lines = append(lines, fmt.Sprintf("%d %s %s %s", c.Seq, c.Store, c.Name, c.JSON))
	}
	return lines
}

func export(t *testing.T, r *journal.Reader) string {
	var out strings.Builder
	_, err := r.Export(t.Context(), &out)
	require.NoError(t, err)
	return out.String()
}
