package persist_test

import (
	"bytes"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/middleware/persist"
	"github.com/pawl/pawl/middleware/persist/memory"
	"github.com/pawl/pawl/middleware/persist/storage"
	"github.com/pawl/pawl/mvu"
)

func TestSkipStoresNothingAndChecksNothing(t *testing.T) {
	type live struct{ Done chan struct{} }
	a := start(t)
	open(a, "live", live{}, persist.Skip[live]())
	skipped, journaled := a.counter("skipped", persist.Skip[Counter]()), a.counter("journaled")
	require.NoError(t, mvu.DispatchAll(t.Context(), mvu.To(journaled, Add{By: 1}), mvu.To(skipped, Add{By: 1})))
	require.NoError(t, a.Close())
	names, _ := a.stored().Stores()
	assert.Equal(t, []string{"journaled"}, names)
}

func TestStoresInDifferentBackends(t *testing.T) {
	mainDB, sideDB := memory.New(), memory.New()
	side := persist.New(sideDB, persist.OptIn())
	p := mvu.NewProvider(mvu.Use(persist.New(mainDB), side))
	a := &app{Provider: p, t: t}
	inMain, inSide := a.counter("main"), a.counter("side", persist.In[Counter](side))
	lazy := a.counter("lazy", persist.SnapshotOnly[Counter]())
	lazySide := a.counter("lazy side", persist.In[Counter](side), persist.SnapshotOnly[Counter]())
	send(t, inMain, Add{By: 1})
	send(t, inSide, Add{By: 2})

	for _, pair := range [][2]*mvu.Store[Counter]{{inMain, inSide}, {inSide, inMain}, {inMain, lazy}, {lazy, inMain}, {lazy, lazySide}} {
		err := mvu.DispatchAll(t.Context(), mvu.To(pair[0], Add{By: 100}), mvu.To(pair[1], Add{By: 100}))
		assert.ErrorIs(t, err, persist.ErrNotAtomic)
		assert.ErrorContains(t, err, `"`+pair[1].Name()+`"`)
	}
	require.NoError(t, mvu.DispatchAll(t.Context(), mvu.To(lazy, Add{By: 1}), mvu.To(lazy, Add{By: 2})))
	require.NoError(t, p.Close())

	onlyMain, onlySide := startOn(t, mainDB.Clone()), startOn(t, sideDB.Clone())
	assert.Equal(t, []Counter{{1}, {0}, {3}}, []Counter{onlyMain.counter("main").State(), onlyMain.counter("side").State(), onlyMain.counter("lazy").State()})
	assert.Equal(t, []Counter{{0}, {2}}, []Counter{onlySide.counter("main").State(), onlySide.counter("side").State()})
}

func TestAStoreInAnotherProvidersJournalTakesNoCommand(t *testing.T) {
	foreign := start(t)
	foreign.counter("cart")
	s := start(t).counter("cart", persist.In[Counter](foreign.journal))
	assert.ErrorContains(t, mvu.Dispatch(s, Add{By: 1}), "pass that journal to mvu.Use")
	assert.Zero(t, s.State())
}

func TestSnapshotPartSavesOnlyThePart(t *testing.T) {
	type window struct {
		Theme string
		Ticks int
		Err   error // which could not be stored
	}
	theme := persist.SnapshotPart(
		func(w window) string { return w.Theme },
		func(w window, theme string) window { w.Theme = theme; return w })
	a := start(t)
	w := open(a, "w", window{Theme: "light"}, theme)
	require.NoError(t, mvu.Set(w, "dark", func(window) window { return window{"dark", 1, errDisk} }))
	require.NoError(t, a.journal.Flush(t.Context()))

	a.db.failEvery("Save")
	require.NoError(t, mvu.Set(w, "tick", func(w window) window { w.Ticks++; return w }))
	require.NoError(t, a.journal.Flush(t.Context()), "the part is unchanged, so nothing is written")
	a.db.fail(nil)

	err := mvu.Set(w, "bad", func(w window) window { w.Theme = "\xff"; return w })
	assert.ErrorContains(t, err, "not valid UTF-8")
	a.eitherWay(func(next *app) {
		assert.Equal(t, window{Theme: "dark", Ticks: 7}, open(next, "w", window{Ticks: 7}, theme).State())
	})
	assert.Empty(t, a.stored().Log)
	assert.Len(t, a.stored().Saved["w"], 1)
}

func TestAStoreChangesBetweenJournaledAndSnapshotOnly(t *testing.T) {
	a := start(t)
	send(t, a.counter("c"), Add{By: 1})
	a = a.crash()
	send(t, a.counter("c", persist.SnapshotOnly[Counter]()), Add{By: 2})
	a = a.restart()
	send(t, a.counter("c"), Add{By: 4})
	assert.Equal(t, Counter{7}, a.crash().counter("c").State())
}

func TestExpiryCountsFromTheLastChange(t *testing.T) {
	for name, mode := range map[string]mvu.StoreOption[Counter]{"journaled": nil, "snapshot-only": persist.SnapshotOnly[Counter]()} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				hour := persist.Expire[Counter](time.Hour)
				a := start(t)
				c := a.counter("c", hour, mode)
				time.Sleep(5 * time.Hour)
				send(t, c, Add{By: 1})

				time.Sleep(59 * time.Minute)
				a = a.crash()
				assert.Equal(t, Counter{1}, a.counter("c", hour, mode).State())

				time.Sleep(2 * time.Minute) // to be opened is not to change
				a = a.restart()
				assert.Equal(t, Counter{0}, a.counter("c", hour, mode).State())
				assert.Empty(t, a.stored().Log)
				assert.Equal(t, Counter{0}, a.crash().counter("c").State())
			})
		})
	}
}

func TestCommandsAfterAResetReplayOnTheResetState(t *testing.T) {
	type job struct{ Running, Peak int }
	type begin struct{ mvu.Cmd[job] }
	opts := []mvu.StoreOption[job]{
		mvu.On(func(s job, _ begin) job { s.Running++; s.Peak = max(s.Peak, s.Running); return s }),
		persist.AfterRestore(func(s job) job { s.Running = 0; return s }),
	}
	a := start(t)
	first := open(a, "j", job{Running: 1}, opts...)
	assert.Equal(t, job{Running: 1}, first.State(), "nothing was restored")
	send(t, first, begin{})
	a = a.restart()
	second := open(a, "j", job{}, opts...)
	send(t, second, begin{})
	assert.Equal(t, job{1, 2}, second.State())
	a.eitherWay(func(next *app) { assert.Equal(t, job{0, 2}, open(next, "j", job{}, opts...).State()) })
}

var keyA, keyB = bytes.Repeat([]byte{'a'}, 32), bytes.Repeat([]byte{'b'}, 32)

func (a *app) holdsInClear(text string) bool {
	data := a.stored()
	found := false
	for _, r := range data.Log {
		found = found || bytes.Contains(r.Data, []byte(text))
	}
	for _, s := range data.Saved["c"] {
		found = found || bytes.Contains(s.Data, []byte(text))
	}
	return found
}

func TestEncryption(t *testing.T) {
	a := start(t, persist.Encrypt(keyA))
	send(t, a.counter("c"), Add{By: 123456789})
	assert.False(t, a.holdsInClear("123456789"))

	for _, store := range []string{"c", "a store that is new"} {
		err := refusal(a.crash(persist.Encrypt(keyB)), store, Counter{}, mvu.On(add))
		assert.ErrorIs(t, err, storage.ErrKey)
		assert.ErrorContains(t, err, "wrong key")
		err = refusal(a.crash(), store, Counter{}, mvu.On(add))
		assert.ErrorIs(t, err, storage.ErrKey)
		assert.ErrorContains(t, err, "no key was given")
	}

	renamed := a.altered(func(e storage.Entry) bool {
		if r := e.Record; r != nil {
			r.Name = "Subtract"
			r.Sum = r.Checksum()
		}
		return true
	})
	assert.ErrorIs(t, refusal(startOn(t, renamed, persist.Encrypt(keyA)), "c", Counter{}, mvu.On(add)), storage.ErrDamaged)

	a.eitherWay(func(next *app) { assert.Equal(t, Counter{123456789}, next.counter("c").State()) }, persist.Encrypt(keyA))
	assert.False(t, a.holdsInClear("123456789"))
}

func TestEncryptingLaterAndChangingTheKey(t *testing.T) {
	a := start(t)
	send(t, a.counter("c"), Add{By: 123456789})
	assert.True(t, a.holdsInClear("123456789"))

	a = a.restart(persist.Encrypt(keyA))
	send(t, a.counter("c"), Add{By: 1})
	assert.False(t, a.holdsInClear("123456789"))

	a = a.crash(persist.Encrypt(keyB, keyA))
	a.counter("c")
	assert.Equal(t, Counter{123456790}, a.crash(persist.Encrypt(keyB)).counter("c").State())
}
