package devtools_test

import (
	"bytes"
	"encoding/json"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/devtools"
	"github.com/pawl/pawl/devtools/testdata/shop"
	"github.com/pawl/pawl/internal/seeded"
	"github.com/pawl/pawl/mvu"
)

func TestMain(m *testing.M) { seeded.Main(m) }

const token = "hunter2-hunter2"

// app is the shop with a recorder.
type app struct {
	t      testing.TB
	rec    *devtools.Recorder
	log    *devtools.Log
	p      *mvu.Provider
	cart   *mvu.Store[shop.Cart]
	visits *mvu.Store[shop.Counter]
}

func newApp(t testing.TB, rec *devtools.Recorder, more ...mvu.Middleware) *app {
	t.Helper()
	a := &app{t: t, rec: rec, log: rec.Log(), p: mvu.NewProvider(mvu.Use(rec), mvu.Use(more...))}
	t.Cleanup(func() { a.p.Close() })
	require.NoError(t, shop.Open(a.p))
	var err error
	a.cart, err = mvu.Lookup[shop.Cart](a.p, "cart")
	require.NoError(t, err)
	a.visits, err = mvu.Lookup[shop.Counter](a.p, "visits")
	require.NoError(t, err)
	return a
}

// send dispatches commands that may be rejected, and waits for their effects.
func (a *app) send(commands ...mvu.Command[shop.Cart]) {
	for _, c := range commands {
		_ = mvu.DispatchWait(a.t.Context(), a.cart, c)
	}
}

// tour sends one of everything. The comments give the entries' IDs.
func (a *app) tour() *app {
	a.send(
		shop.Add{SKU: "tea"},                 // 1
		shop.Login{Token: token, PIN: 98765}, // 2
		shop.Remove{SKU: "jam"},              // 3, rejected
		shop.Add{SKU: "jam"},                 // 4
		shop.Add{SKU: "tea"},                 // 5
		shop.Ship{Order: math.MaxUint64, Due: time.Date(2030, 1, 2, 3, 4, 5, 6, time.UTC), City: "Oslo `\"\n"}, // 6, and 7 in reaction
		shop.Checkout{},                         // 8, and 9 from its effect
		shop.Lines.Cmd("gift", shop.Inc{By: 2}), // 10
	)
	require.NoError(a.t, mvu.Set(a.visits, "reset", func(shop.Counter) shop.Counter { return shop.Counter{N: 7} })) // 11
	a.send(shop.Remove{SKU: "tea"})                                                                                 // 12
	return a
}

func newCounter(t testing.TB, p *mvu.Provider, name string) *mvu.Store[shop.Counter] {
	t.Helper()
	s, err := mvu.NewStore(p, name, shop.Counter{}, mvu.On(func(s shop.Counter, c shop.Inc) shop.Counter { s.N += c.By; return s }))
	require.NoError(t, err)
	return s
}

func newProvider(t testing.TB, mw ...mvu.Middleware) *mvu.Provider {
	p := mvu.NewProvider(mvu.Use(mw...))
	t.Cleanup(func() { p.Close() })
	return p
}

func all(log *devtools.Log, q devtools.Query) []devtools.Entry { return slices.Collect(log.Entries(q)) }

func ids(log *devtools.Log, q devtools.Query) (ids []uint64) {
	for e := range log.Entries(q) {
		ids = append(ids, e.ID)
	}
	return ids
}

func stateAt[S any](t testing.TB, log *devtools.Log, seq uint64, store string) (s S) {
	t.Helper()
	states, err := log.StateAt(t.Context(), seq, store)
	require.NoError(t, err)
	require.Len(t, states, 1)
	require.NoError(t, json.Unmarshal(bytes.ReplaceAll(states[0].JSON, []byte(`"[secret]"`), []byte("null")), &s))
	return s
}

func export(t testing.TB, log *devtools.Log) string {
	t.Helper()
	var b bytes.Buffer
	require.NoError(t, log.Export(t.Context(), &b))
	return b.String()
}

func imported(t testing.TB, log *devtools.Log) *devtools.Log {
	t.Helper()
	file, err := devtools.Import(bytes.NewBufferString(export(t, log)))
	require.NoError(t, err)
	return file
}

// bothWays runs a check on a live log and on its export.
func bothWays(t *testing.T, log *devtools.Log, check func(*testing.T, *devtools.Log)) {
	t.Run("live", func(t *testing.T) { check(t, log) })
	t.Run("export", func(t *testing.T) { check(t, imported(t, log)) })
}

func lines(changes []devtools.Change) (lines []string) {
	for _, c := range changes {
		lines = append(lines, c.String())
	}
	return lines
}
