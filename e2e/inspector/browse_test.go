package inspector_test

import (
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/devtools"
	"github.com/pawl/pawl/devtools/inspector"
	"github.com/pawl/pawl/e2e/internal/browser"
	"github.com/pawl/pawl/mvu"
)

func TestListFollowsTheAppUntilAnEntryIsChosen(t *testing.T) {
	a, p := start(t)
	p.lists("1 2 3 4 5 6")
	a.beat(1)
	p.at(7)
	p.says("#state", "Seen: 1 was 0")

	p.click("#row-5", "")
	a.beat(1)
	p.says("#count", "8 commands", "3 newer")
	p.at(5)
	p.says("#command .tree", `SKU: "mug"`, "Qty: 2")
	p.says(".change", "Total 40 60", `Items[1] {SKU: "mug", Qty: 2, Price: 10}`)
	p.says("#state", "Total: 60 was 40", "kettle: 11", "Seen: 0")

	p.click("#row-4", "")
	p.says("#command", "Rejected", "coupon SPRING has expired", "nothing changed")
	p.click("#live", "")
	p.at(8)
}

func TestSearchAndFilters(t *testing.T) {
	a, p := start(t)
	p.fill("#search", "KETTLE")
	p.lists("2 3")
	p.set("Store", "stock")
	p.lists("3")
	require.NoError(t, mvu.Dispatch(a.stock, Reserve{SKU: "kettle", Qty: 2}))
	p.lists("3 7")
	p.click("button", "Clear filters")
	p.set("Outcome", "rejected")
	p.lists("4")
	p.at(4)
	p.click(`[aria-label^="List only"]`, "")
	p.set("Outcome", "")
	p.lists("4 6")
	p.at(6)
	p.click(`[aria-label^="Hide this"]`, "")
	p.lists("1 2 3 5 7")
	p.fill("#search", "nothing-like-it")
	p.until(`document.querySelector("#list").dataset.empty === "No command matches."`)
}

func TestClickingAValueShowsWhatChangedIt(t *testing.T) {
	_, p := start(t)
	p.click("#row-5", "")
	p.at(5)
	p.click("#state .node", "Total")
	p.says("#blame", "cart.Total", "#5 AddItem 40 → 60", "#2 AddItem 0 → 40")
	p.lacks("#blame", "#6")
	p.click("#blame button", "Include later")
	p.says("#blame", "#6 ApplyCoupon 60 → 54")

	p.click("#state .node", `SKU: "mug"`)
	p.click("#state .node", "Qty: 2")
	p.says("#blame", "cart.Items[1]")
	p.click(`#state .node[aria-level="4"]`, "Qty: 2")
	p.says("#blame", "cart.Items[1].Qty", "#5 AddItem added 2")
	p.click("#state .node", "kettle: 11")
	p.click("#blame .line", "#3 Reserve 12 → 11")
	p.at(3)
}

func TestCausesAndRunningEffects(t *testing.T) {
	a, p := start(t)
	a.pay()
	p.at(8)
	p.until(`[...document.querySelectorAll(".causes .line")].map(e => e.querySelectorAll(".guide").length + e.querySelector(".name").textContent).join() ===
		"0Checkout,1charge card,2Charged,3mail receipt"`)
	p.click("[role=tab]", "Effects 1")
	p.says("#effects section:first-child", "mail receipt running")
	close(a.mail)
	p.says("#effects section:last-child", "mail receipt done")
	p.click("#effects .line", "charge card")
	p.at(7)
	p.click(".causes .line", "Mailed")
	p.at(9)

	require.Error(t, mvu.DispatchWait(t.Context(), a.cart, Checkout{Card: "declined"}))
	p.click("#row-10", "")
	p.says(".causes", "charge card the bank said no failed")
}

func TestTimelineLeadsToSlowReducers(t *testing.T) {
	a, p := start(t)
	require.NoError(t, mvu.Dispatch(a.stock, Recount{}))
	a.beat(3)
	p.click("[role=tab]", "Reducers")
	p.says("#reducers tr", "Heartbeat 3 0", "ApplyCoupon 2 1")
	p.until(`document.querySelector(".bar .rejected") && document.querySelector(".bar .slow")`)
	p.until(`(e => e && (e.click(), true))(%s?.querySelector("button.slow"))`, element("#reducers tr", "Recount"))
	p.at(7)
	p.click(".bar[title]", "")
	p.until(`document.querySelector(".bar[title]").matches(".here")`)
	p.set("Duration", "10000000")
	p.says(".row", "Recount")
	p.says("#count", "of 10 commands")
}

func TestKeyboard(t *testing.T) {
	a, p := start(t, inspector.Control())
	p.press("k", kb.ArrowUp, "k")
	p.at(3)
	p.press("j", kb.ArrowDown, "t")
	a.shows(60)
	p.press(kb.Home)
	p.says("#state-head", "at the start")
	a.shows(0)
	p.press(kb.Escape)
	a.shows(54)

	p.press("/", "additem", kb.Enter)
	p.lists("2 5")
	p.at(5)
	p.press("k")
	p.at(2)
	p.press("s")
	p.says("#banners", "Skipping 1 command")
	p.press("s", "/", "#6", kb.Enter)
	p.at(6)
	p.says("#state", "Total: 54")

	p.press("v", kb.ArrowLeft)
	p.lacks("#state", "Total")
	p.press(kb.ArrowRight)
	p.says("#state", "Total: 54")
	p.press(kb.End, kb.ArrowUp, kb.Enter)
	p.says("#blame", "stock.OnHand.kettle", "12 → 11")
	p.press(kb.Escape)
	p.lacks("#blame", "")

	p.press("?")
	p.says("#help", "Copy a link")
	p.press(kb.Escape)
	p.lacks("#help", "")
	p.press("d")
	p.until(`document.activeElement.dataset.field === "SKU"`)
	p.press("jug", kb.Tab, "1", kb.Tab, "6", kb.Enter)
	a.shows(60)
}

func TestLinks(t *testing.T) {
	a, p := start(t, inspector.Control())
	p.click("#row-5", "")
	p.set("Store", "cart")
	p.at(5)
	p.click("#state .node", "Total")
	p.until(`location.hash === "#entry=5&store=cart&blame=cart&path=Total"`)
	link := evaluate[string](p, "location.href")
	evaluate[bool](p, `(navigator.clipboard.writeText = async text => window.copied = text, true)`)
	p.press("c")
	p.until("window.copied === %q", link)

	a.beat(500)
	other := open(t, browser.Tab(t, p.ctx), link)
	other.at(5)
	other.lists("2 4 5 6")
	other.says("#blame", "40 → 60")
	evaluate[string](other, `location.hash = "#entry=300"`)
	other.at(300)
	evaluate[string](other, `location.hash = "#entry=9999"`)
	other.says("#command .problem", "9999")
	assert.Nil(t, a.rec.Log().Status().Trip)
}

func TestThemeIsKept(t *testing.T) {
	_, p := start(t)
	const background = "getComputedStyle(document.body).backgroundColor"
	p.until(background + ` === "rgb(255, 255, 255)"`)
	p.click(`[aria-label^="Switch between"]`, "")
	p.do(chromedp.Reload())
	p.until(background + ` === "rgb(20, 22, 28)"`)
}

func TestAnyMount(t *testing.T) {
	tab := browser.Start(t)
	a := newShop(t, devtools.NewRecorder()).browse()
	ui, err := inspector.New(a.rec)
	require.NoError(t, err)
	mux := http.NewServeMux()
	mux.Handle("/{$}", ui)
	mux.Handle("/tree/", ui)
	mux.Handle("/exact/ui", ui)
	mux.Handle("/bare", http.StripPrefix("/bare", ui))
	mux.Handle("/strip/", http.StripPrefix("/strip", ui))
	mux.Handle("/slash/", http.StripPrefix("/slash/", ui))
	mux.Handle("/tenant/{id}", ui)
	server := httptest.NewServer(mux)
	defer server.Close()
	defer func() { assert.NoError(t, ui.Close()) }()

	p := open(t, tab, "about:blank")
	for _, path := range []string{"/", "/tree", "/tree/deep/", "/exact/ui", "/bare", "/strip", "/slash/", "/tenant/a:b%20%3C%2Fscript%3Eé"} {
		p.do(chromedp.Navigate(server.URL + path + "#entry=2"))
		p.at(2)
		p.until(`faults.length === 0 && performance.getEntriesByType("resource").every(r => r.name.startsWith(location.origin + location.pathname + "?"))`)
	}
}
