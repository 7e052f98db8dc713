// Package inspector_test drives the inspector in Chromium.
package inspector_test

import (
	"context"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/input"
	cdppage "github.com/chromedp/cdproto/page"
	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/devtools"
	"github.com/pawl/pawl/devtools/inspector"
	"github.com/pawl/pawl/e2e/internal/browser"
)

// patience only ends a wait for something that never comes. It is well above the
// 15 seconds that a hold may outlast its page.
const patience = time.Minute

// serve mounts an inspector of the shop, and returns its URL.
func (a *shop) serve(opts ...inspector.Option) string {
	a.t.Helper()
	ui, err := inspector.New(a.rec, append(opts, inspector.Title("shop"))...)
	require.NoError(a.t, err)
	mux := http.NewServeMux()
	mux.Handle("/debug/mvu/", ui)
	server := httptest.NewServer(mux)
	a.t.Cleanup(func() {
		assert.NoError(a.t, ui.Close())
		server.Close()
	})
	return server.URL + "/debug/mvu/"
}

// start opens the inspector of a shop that has been browsed.
func start(t *testing.T, opts ...inspector.Option) (*shop, *page) {
	t.Helper()
	tab := browser.Start(t)
	a := newShop(t, devtools.NewRecorder()).browse()
	p := open(t, tab, a.serve(opts...))
	p.says("#command h2", "ApplyCoupon")
	return a, p
}

// page is the inspector in a tab.
type page struct {
	t   *testing.T
	ctx context.Context
	url string
}

const watchFaults = `window.faults = [];
addEventListener("error", e => faults.push(e.error?.stack ?? e.message));
addEventListener("unhandledrejection", e => faults.push(e.reason?.stack ?? String(e.reason)));
addEventListener("securitypolicyviolation", e => faults.push(e.violatedDirective + " " + e.blockedURI));`

// open loads a URL. Any script error or breach of the page's policy fails the test.
func open(t *testing.T, tab context.Context, url string) *page { //nolint:revive // t comes first in a test helper
	t.Helper()
	p := &page{t, tab, url}
	_, err := chromedp.Call(tab, cdppage.AddScriptToEvaluateOnNewDocument, cdppage.AddScriptToEvaluateOnNewDocumentParams{Source: watchFaults})
	require.NoError(t, err)
	p.do(chromedp.EmulateViewport(1280, 720), chromedp.Navigate(url))
	t.Cleanup(func() {
		if faults, err := chromedp.Run(tab, chromedp.Evaluate[[]string]("window.faults ?? []")); err == nil { // else the test closed it
			assert.Empty(t, faults)
		}
	})
	return p
}

func (p *page) do(steps ...chromedp.Action[chromedp.Void]) {
	p.t.Helper()
	ctx, cancel := context.WithTimeout(p.ctx, patience)
	defer cancel()
	require.NoError(p.t, chromedp.Do(ctx, steps...))
}

func evaluate[T any](p *page, script string) T {
	p.t.Helper()
	v, err := chromedp.Run(p.ctx, chromedp.Evaluate[T](script))
	require.NoError(p.t, err, script)
	return v
}

// until runs a script until it gives something true. It may fail meanwhile.
func (p *page) until(format string, args ...any) {
	p.t.Helper()
	script := fmt.Sprintf(format, args...)
	for deadline := time.Now().Add(patience); ; time.Sleep(20 * time.Millisecond) {
		ok, err := chromedp.Run(p.ctx, chromedp.Evaluate[bool]("Boolean("+script+")"))
		if ok {
			return
		}
		if time.Now().After(deadline) {
			p.t.Fatalf("never true (%v): %s\nThe page says:\n%s", err, script, evaluate[string](p, `faults + document.body.innerText.replace(/\s+/g, " ")`))
		}
	}
}

// element is a script for the first visible match of a selector that has some text, spaces aside.
func element(selector, text string) string {
	return fmt.Sprintf(`[...document.querySelectorAll(%q)].find(e => e.checkVisibility() && e.textContent.replace(/\s/g, "").includes(%q))`,
		selector, strings.Join(strings.Fields(text), ""))
}

func (p *page) says(selector string, texts ...string) {
	p.t.Helper()
	for _, text := range texts {
		p.until("%s", element(selector, text))
	}
}

func (p *page) lacks(selector, text string) {
	p.t.Helper()
	p.until("!%s", element(selector, text))
}

func (p *page) click(selector, text string) {
	p.t.Helper()
	p.until(`(e => e && (e.dispatchEvent(new MouseEvent("click", {bubbles: true})), true))(%s)`, element(selector, text))
}

func (p *page) press(keys ...string) {
	p.t.Helper()
	for _, key := range keys {
		if len(key) > 1 || key < "!" {
			p.do(chromedp.KeyEvent(key))
			continue
		}
		// KeyEvent would type the character even if the page takes it as a shortcut.
		_, err := chromedp.Call(p.ctx, input.DispatchKeyEvent, input.DispatchKeyEventParams{Type: "keyDown", Key: key, Text: key})
		require.NoError(p.t, err)
	}
}

// fill types over the text of a field.
func (p *page) fill(selector, text string) {
	p.t.Helper()
	p.until(`(e => e && (e.focus(), e.select(), true))(%s)`, element(selector, ""))
	p.press(text)
}

// set gives a value to the menu or the slider with a label.
func (p *page) set(label, value string) {
	p.t.Helper()
	p.until(`(e => e && (e.value = %[2]q) === e.value && ["input", "change"].map(type => e.dispatchEvent(new Event(type))))(%[1]s)`,
		element(fmt.Sprintf("[aria-label^=%q]", label), ""), value)
}

// lists waits until the list has just these entries.
func (p *page) lists(ids string) {
	p.t.Helper()
	p.until(`[...document.querySelectorAll(".row .id")].map(e => e.textContent).join(" ") === %q`, ids)
}

// at waits until an entry is chosen in the list, and on show in the other panes.
func (p *page) at(id int) {
	p.t.Helper()
	p.until(`document.querySelector("#row-%d")?.ariaSelected === "true" && document.querySelector(".facts span")?.textContent === "#%[1]d"`, id)
	p.until(`/ (now|after #%d)$/.test(document.querySelector("#state-head h2").textContent)`, id)
}
