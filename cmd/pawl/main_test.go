package main

import (
	"bytes"
	"context"
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/internal/seeded"
	"github.com/pawl/pawl/middleware/persist"
	"github.com/pawl/pawl/middleware/persist/sqlite"
	"github.com/pawl/pawl/middleware/persist/storage"
	"github.com/pawl/pawl/mvu"
)

func TestMain(m *testing.M) { seeded.Main(m) }

const (
	bigID   = 9007199254740993
	secret  = "hunter2"
	hostile = "\x1b]0;owned\a\u009b31m\u202egnp\x7f\r\n"
)

var key = []byte("0123456789abcdef0123456789ABCDEF")

type (
	cart    struct{ Items []string }
	addItem struct {
		mvu.Cmd[cart]
		Name string
	}
	empty struct{ mvu.Cmd[cart] }

	account struct {
		ID    int64
		Token string `mvu:"secret"`
	}
	signIn struct {
		mvu.Cmd[account]
		ID    int64
		Token string `mvu:"secret"`
	}
)

// shop is a running app.
type shop struct {
	*mvu.Provider
	cart    *mvu.Store[cart]
	account *mvu.Store[account]
}

func openShop(t *testing.T, backend storage.Backend, opts ...persist.Option) shop {
	t.Helper()
	s := shop{Provider: mvu.NewProvider(mvu.Use(persist.New(backend, opts...)))}
	t.Cleanup(func() { s.Close() })
	s.cart = s.newCart(t, "cart")
	var err error
	s.account, err = mvu.NewStore(s.Provider, "account", account{}, mvu.On(func(_ account, c signIn) account { return account{c.ID, c.Token} }))
	require.NoError(t, err)
	return s
}

func (s shop) newCart(t *testing.T, name string) *mvu.Store[cart] {
	t.Helper()
	store, err := mvu.NewStore(s.Provider, name, cart{},
		mvu.On(func(s cart, c addItem) cart { return cart{append(s.Items[:len(s.Items):len(s.Items)], c.Name)} }),
		mvu.On(func(cart, empty) cart { return cart{} }))
	require.NoError(t, err)
	return store
}

// fill commits seq 1 to 5: apple, signIn, pear, empty and plum.
func (s shop) fill(t *testing.T) shop {
	t.Helper()
	require.NoError(t, mvu.Dispatch(s.cart, addItem{Name: "apple"}))
	require.NoError(t, mvu.Dispatch(s.account, signIn{ID: bigID, Token: secret}))
	require.NoError(t, mvu.Dispatch(s.cart, addItem{Name: "pear"}))
	require.NoError(t, mvu.Dispatch(s.cart, empty{}))
	require.NoError(t, mvu.Dispatch(s.cart, addItem{Name: "plum"}))
	return s
}

func openDB(t *testing.T, path string) *sqlite.DB {
	t.Helper()
	db, err := sqlite.Open(path)
	require.NoError(t, err)
	return db
}

// closedShop moves to a new folder, and leaves there the app.db of an app that has ended.
func closedShop(t *testing.T, opts ...persist.Option) {
	t.Helper()
	require.NoError(t, runningShop(t, opts...).Close())
}

func runningShop(t *testing.T, opts ...persist.Option) shop {
	t.Helper()
	t.Chdir(t.TempDir())
	return openShop(t, openDB(t, "app.db"), opts...).fill(t)
}

// requireWhole checks that the app restores from backend what fill committed.
func requireWhole(t *testing.T, backend storage.Backend, opts ...persist.Option) {
	t.Helper()
	s := openShop(t, backend, opts...)
	require.Equal(t, cart{[]string{"plum"}}, s.cart.State())
	require.Equal(t, account{bigID, secret}, s.account.State())
	require.NoError(t, s.Close())
}

type result struct {
	out, err string
	code     int
}

func pawl(args ...string) result { return pawlOn(context.Background(), console{}, args...) }

// pawlOn runs a command line on a console, of which it fills in the rest.
func pawlOn(ctx context.Context, c console, args ...string) result {
	var out, err bytes.Buffer
	if c.err = &err; c.out == nil {
		c.out = &out
	}
	if c.getenv == nil {
		c.getenv = func(string) string { return "" }
	}
	code := run(ctx, &c, args)
	return result{out.String(), err.String(), code}
}

func (r result) ok(t *testing.T) string {
	t.Helper()
	require.Zero(t, r.code, r.err)
	return r.out
}

func (r result) fails(t *testing.T, code int, message string) {
	t.Helper()
	require.Equal(t, code, r.code, r.err)
	require.Contains(t, r.err, message)
}

func seqs(t *testing.T, lines string) []int {
	t.Helper()
	all := []int{}
	for line := range strings.Lines(lines) {
		var c struct{ Seq int }
		require.NoError(t, json.Unmarshal([]byte(line), &c))
		all = append(all, c.Seq)
	}
	return all
}

func write(t *testing.T, name, text string) {
	t.Helper()
	require.NoError(t, os.WriteFile(name, []byte(text), 0o600))
}

func read(t *testing.T, name string) string {
	t.Helper()
	text, err := os.ReadFile(name)
	require.NoError(t, err)
	return string(text)
}

// spoil changes bytes in app.db.
func spoil(t *testing.T, from, to string) {
	t.Helper()
	text := read(t, "app.db")
	require.Contains(t, text, from)
	write(t, "app.db", strings.ReplaceAll(text, from, to))
}

// others lists the folder, apart from app.db and its side files.
func others(t *testing.T) (names []string) {
	t.Helper()
	all, err := filepath.Glob("*")
	require.NoError(t, err)
	for _, name := range all {
		if !strings.HasPrefix(name, "app.db") {
			names = append(names, name)
		}
	}
	return names
}
