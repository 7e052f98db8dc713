package inspector_test

import (
	"net/http"
	"net/http/httptest"
	"sync/atomic"
	"testing"

	"github.com/chromedp/cdproto/debugger"
	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/devtools"
	"github.com/pawl/pawl/devtools/inspector"
	"github.com/pawl/pawl/e2e/internal/browser"
	"github.com/pawl/pawl/mvu"
)

func TestHostileTextStaysText(t *testing.T) {
	const markup = `<img/src=x/onerror=faults.push(1)></script><marquee>`
	a, p := start(t, inspector.Control())
	notes, err := mvu.NewStore(a.provider, markup, map[string]string{})
	require.NoError(t, err)
	require.NoError(t, mvu.Set(notes, markup, func(map[string]string) map[string]string {
		return map[string]string{markup: markup, "__proto__": "a\u202eb\x1b[0m", "": "blank"}
	}))
	p.at(7)
	for _, place := range []string{".row .name", ".row .store", "#command h2", "#command .key", ".change", "#state .store", "#state .key", "#state .string", "#filters select"} {
		p.says(place, markup)
	}
	p.says("#state", `__proto__: "a\u202eb\u001b[0m"`)
	p.click(`#state .node[aria-level="2"]`, markup)
	p.says("#blame .line", markup+` added "`+markup)
	p.click("#state .node", "blank")
	p.says("#blame .line", `added "blank"`)

	require.Error(t, mvu.Dispatch(a.cart, ApplyCoupon{Code: markup}))
	p.says("#command .problem", markup)
	p.click("button", "Send again")
	p.until(`document.querySelector("[data-field=Code]").value === %q`, markup)
	p.click("[role=tab]", "Reducers")
	p.says("#reducers", markup)
	p.until(`!document.querySelector("marquee, body script, main img") && !document.body.textContent.includes("\u202e")`)
	assert.Equal(t, "TypeError", evaluate[string](p, `try { document.body.innerHTML = "x" } catch (e) { e.name }`), "the policy forbids it")
	p.until(`faults.length === 1 && faults.pop().startsWith("require-trusted-types-for")`)
}

func TestSecretsAreMasked(t *testing.T) {
	a, p := start(t)
	require.Error(t, mvu.Dispatch(a.session, SignIn{Token: secret}))
	p.says("#command .problem", "token [secret] has no user")
	p.says("#command .tree", "Token: secret")
	p.click("#state .node", "Token: secret")
	p.click("#blame .line", "#1 SignIn secret → secret")
	p.says(".change", "Token secret secret")
	assert.NotContains(t, evaluate[string](p, "document.documentElement.outerHTML"), secret)
	p.fill("#search", secret)
	p.says("#count", "0 of 7")
}

func TestStalledPageHoldsUpNothing(t *testing.T) {
	a, p := start(t, inspector.Control())
	p.set(slider, "2")
	a.shows(40)
	_, err := chromedp.Call(p.ctx, debugger.Enable, debugger.EnableParams{})
	require.NoError(t, err)
	evaluate[int](p, "setTimeout(() => { debugger })") // stops all its scripts, and leaves its connections open

	a.beat(20_000)
	a.shows(54) // once its hold has run out

	_, err = chromedp.Call(p.ctx, debugger.Disable, struct{}{})
	require.NoError(t, err)
	p.says("#count", "20,006 commands")
	p.says("button[aria-pressed=false]", "Show in the app")
	assert.Nil(t, a.rec.Log().Status().Trip)
}

func TestPageOfAnotherOriginIsRefused(t *testing.T) {
	a, p := start(t, inspector.Control())
	elsewhere := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { w.Header().Set("Content-Type", "text/html") }))
	defer elsewhere.Close()
	send := func() {
		evaluate[bool](p, `(fetch("`+p.url+`?api=dispatch&store=session&name=Heartbeat", {method: "POST", mode: "no-cors", body: "{}"})
			.catch(() => {}).then(() => window.answered = true), true)`)
		p.until("window.answered")
	}
	send()
	require.EqualValues(t, 7, a.rec.Log().Status().Last, "its own page may")
	p.do(chromedp.Navigate(elsewhere.URL))
	send()
	assert.EqualValues(t, 7, a.rec.Log().Status().Last)
}

func TestPageOutlivesARestart(t *testing.T) {
	tab := browser.Start(t)
	var running atomic.Pointer[inspector.Handler]
	run := func(a *shop) *inspector.Handler {
		ui, err := inspector.New(a.rec)
		require.NoError(t, err)
		running.Store(ui)
		return ui
	}
	first := run(newShop(t, devtools.NewRecorder()).browse())
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { running.Load().ServeHTTP(w, r) }))
	defer server.Close()

	p := open(t, tab, server.URL+"#entry=5")
	p.at(5)
	require.NoError(t, first.Close())
	p.says("#banners", "Disconnected")
	second := run(newShop(t, devtools.NewRecorder()).beat(2))
	p.lists("1 2")
	p.at(2)
	require.NoError(t, second.Close())
}
