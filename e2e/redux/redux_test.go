package redux

import (
	"errors"
	"math"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	cdpbrowser "github.com/chromedp/cdproto/browser"
	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/devtools"
	"github.com/pawl/pawl/devtools/redux"
	"github.com/pawl/pawl/e2e/internal/browser"
	"github.com/pawl/pawl/mvu"
)

type Till struct {
	Total  int
	Serial uint64
	Notes  map[string]string
	Key    string `mvu:"secret"`
}

type Ring struct {
	mvu.Cmd[Till]
	Amount int
}

const secret = "open-sesame"

type app struct {
	t      *testing.T
	till   *mvu.Store[Till]
	server *redux.Server
	shown  atomic.Int64
}

func newApp(t *testing.T, opts ...redux.Option) *app {
	rec := devtools.NewRecorder()
	p := mvu.NewProvider(mvu.Use(rec))
	t.Cleanup(func() { p.Close() })
	initial := Till{Serial: math.MaxUint64, Notes: map[string]string{"$jsan": "<b>u</b>"}, Key: secret}
	till, err := mvu.NewStore(p, "till", initial, mvu.Try(func(s Till, c Ring) (Till, error) {
		if s.Total += c.Amount; s.Total < 0 {
			return s, errors.New("the till is short")
		}
		return s, nil
	}))
	require.NoError(t, err)
	a := &app{t: t, till: till}
	till.Subscribe(func(s Till) { a.shown.Store(int64(s.Total)) })
	a.server, err = redux.Listen("localhost:0", rec, append(opts, redux.Title("Corner shop"))...)
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, a.server.Close()) })
	return a
}

func (a *app) ring(amounts ...int) {
	for _, amount := range amounts {
		_ = mvu.Dispatch(a.till, Ring{Amount: amount})
	}
}

// shows waits until the app's observer has been given this total.
func (a *app) shows(total int64) {
	a.t.Helper()
	require.Eventually(a.t, func() bool { return a.shown.Load() == total }, patience, 5*time.Millisecond, "want %d", total)
}

func TestTheRealMonitor(t *testing.T) {
	tab, url := browser.Start(t), serveMonitor(t)
	const ring = "till/Ring"

	t.Run("with control", func(t *testing.T) {
		a, m := newApp(t, redux.Control()), &monitor{t, tab}
		a.ring(1, 10)
		m.connect(url, a.server.Addr())

		t.Log("log and diff")
		m.lists(ring, ring)
		a.ring(-500, 100)
		m.lists(ring, ring, ring+" (rejected)", ring)
		m.says("Total (pin): 11 => 111")
		m.screenshot("diff")
		m.click("State")
		m.click("Raw")
		m.says("Serial: '18446744073709551615'")
		m.says("$jsan: '<b>u</b>'")
		m.says("Key: '[secret]'")

		t.Log("jump")
		m.onRow(1, "Jump")
		a.shows(1)
		m.onRow(4, "Jump")
		a.shows(111)
		m.click("Go back")
		a.shows(11)
		m.click("Go forward")
		a.shows(111)

		t.Log("skip")
		m.onRow(2, "Skip")
		m.says("Total: 101")
		a.shows(101)
		m.screenshot("skip")
		m.onRow(2, "Skip")
		a.shows(111)

		t.Log("export")
		downloads := t.TempDir()
		_, err := chromedp.CallBrowser(tab, cdpbrowser.SetDownloadBehavior,
			cdpbrowser.SetDownloadBehaviorParams{Behavior: "allow", DownloadPath: downloads})
		require.NoError(t, err)
		m.click("Export to a file")
		file := filepath.Join(downloads, "state.json")
		var text []byte
		require.Eventually(t, func() bool { text, _ = os.ReadFile(file); return len(text) > 0 }, patience, 20*time.Millisecond)
		assert.NotContains(t, string(text), secret)
		exported, err := devtools.Import(strings.NewReader(string(text)))
		require.NoError(t, err)
		assert.EqualValues(t, 4, exported.Status().Last)

		t.Log("sweep and commit")
		m.onRow(1, "Skip")
		a.shows(110)
		m.click("Sweep")
		m.lists(ring, ring+" (rejected)", ring)
		m.click("Commit")
		m.lists()
		a.shows(111)

		t.Log("dispatch")
		m.click("Show dispatcher")
		m.typeInto(-1, "{type: 'till/Ring', Amount: 1000}")
		m.click("Dispatch")
		m.lists(ring)
		a.shows(1111)
		m.until(`(e => e && (e.focus(), true))([...document.querySelectorAll("input[role=combobox]")].at(-1))`)
		m.do(chromedp.KeyEvent("till/Ring\r"))
		m.says("...rest")
		m.typeInto(-2, "-9999")
		m.click("Dispatch")
		m.says("the till is short")
		m.lists(ring, ring+" (rejected)")
		m.screenshot("dispatch")
		m.click("Hide dispatcher")

		t.Log("revert and reset")
		m.click("Revert")
		m.lists()
		a.shows(111)
		m.click("Reset")
		a.shows(0)
		m.says("Total: 0")
		a.ring(2)
		m.lists(ring)
		a.shows(2)
		m.click("Commit")
		a.shows(1113)

		t.Log("pause")
		m.click("Pause recording")
		m.until(element("Start recording"))
		a.ring(3, 4)
		m.click("Start recording")
		m.until(element("Pause recording"))
		a.ring(5)
		m.lists(ring)
		m.says("Total: 1125")

		t.Log("import")
		m.do(chromedp.SetUploadFiles(chromedp.CSS("input[type=file]"), []string{file}))
		m.lists(ring, ring, ring+" (rejected)", ring)
		a.shows(111)
		m.onRow(2, "Jump")
		a.shows(11)

		t.Log("a new connection starts from the live state")
		m.do(chromedp.Reload())
		a.shows(1125)
		assert.Equal(t, 1125, a.till.State().Total)
	})

	t.Run("read-only", func(t *testing.T) {
		a, m := newApp(t), &monitor{t, browser.Start(t)}
		a.ring(1, 10)
		m.connect(url, a.server.Addr())
		m.click("State")
		m.click("Raw")
		m.onRow(1, "Skip")
		m.says("Total: 10,")
		assert.EqualValues(t, 11, a.shown.Load())
		assert.False(t, evaluate[bool](m, "Boolean("+element("Show dispatcher")+")"))
	})
}
