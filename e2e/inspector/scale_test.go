package inspector_test

import (
	"context"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/devtools"
	"github.com/pawl/pawl/e2e/internal/browser"
	"github.com/pawl/pawl/mvu"
)

// staysSmall checks what keeps the page smooth: few elements, and short answers.
func (p *page) staysSmall() {
	p.t.Helper()
	assert.Less(p.t, evaluate[int](p, `document.querySelectorAll("*").length`), 3000)
	assert.Less(p.t, evaluate[int](p, `Math.max(...performance.getEntriesByType("resource").map(r => r.decodedBodySize))`), 100_000)
}

const topRow = `document.querySelector(".row .id")?.textContent`

func TestHundredThousandEntries(t *testing.T) {
	tab := browser.Start(t)
	a := newShop(t, devtools.NewRecorder()).browse().beat(99_994)
	p := open(t, tab, a.serve())
	p.at(100_000)

	evaluate[float64](p, `document.querySelector("#list").scrollTop = 28 * 50000`)
	p.until(topRow + ` === "50001"`)
	a.beat(10)
	p.says("#count", "100,010 commands")
	p.until(topRow + ` === "50001"`)
	p.click("#row-50003", "")
	p.says("#state", "Seen: 49997 was 49996")
	p.click("#state .node", "Total")
	p.says("#blame", "#6 ApplyCoupon 60 → 54")
	p.click("#state .node", "Seen")
	p.click("#blame button", "Older changes")
	p.says("#blame", "#49950 Heartbeat")

	p.fill("#search", "heartbeat 77777")
	p.lists("77783")
	p.fill("#search", "#12345"+kb.Enter)
	p.at(12345)
	p.press(kb.End)
	p.at(100_010)
	p.staysSmall()
}

func TestListTallerThanABrowserAllows(t *testing.T) {
	tab := browser.Start(t)
	a := newShop(t, devtools.NewRecorder(devtools.MaxEntries(400_000), devtools.MaxBytes(1<<30))).beat(300_000)
	p := open(t, tab, a.serve())
	p.at(300_000)
	evaluate[float64](p, `document.querySelector("#list").scrollTop = 0`)
	p.until(topRow + ` === "1"`)
	p.fill("#search", "#222222"+kb.Enter)
	p.at(222_222)
}

func TestListStaysStillWhileOldEntriesAreDropped(t *testing.T) {
	tab := browser.Start(t)
	a := newShop(t, devtools.NewRecorder(devtools.MaxEntries(2000))).beat(1900)
	p := open(t, tab, a.serve()+"#entry=1500")
	p.at(1500)
	top := evaluate[string](p, topRow)
	a.beat(1000)
	p.says("#count", "older dropped", "1,400 newer")
	p.until(`document.querySelector("#row-1500").ariaPosInSet === "%d" && %s === %q`, 1501-a.rec.Log().Status().First, topRow, top)
	p.press(kb.End)
	a.beat(3000)
	p.at(5900)
	evaluate[string](p, `location.hash = "#entry=1500"`)
	p.says("#command .problem", "1500")
}

func TestPageKeepsUpWithAnAppThatNeverRests(t *testing.T) {
	a, p := start(t)
	ctx, stop := context.WithCancel(t.Context())
	var busy sync.WaitGroup
	busy.Go(func() {
		for n := 1; ctx.Err() == nil && assert.NoError(t, mvu.Dispatch(a.session, Heartbeat{N: n})); n++ {
			time.Sleep(time.Millisecond)
		}
	})
	defer busy.Wait()
	defer stop()

	p.until(`Number(document.querySelector(".facts span").textContent.slice(1)) > 500`)
	p.do(chromedp.Click(chromedp.CSS("#state .node:nth-child(6)")))
	p.says("#blame", "cart.Total", "60 → 54")
	p.fill("#search", "mug")
	p.lists("5")
	p.click("button", "Clear filters")
	stop()
	busy.Wait()
	p.at(int(a.rec.Log().Status().Last))
}

func TestLargeStateOpensLazily(t *testing.T) {
	a, p := start(t)
	require.NoError(t, mvu.Dispatch(a.stock, Recount{Shelves: 20_000}))
	require.NoError(t, mvu.Dispatch(a.stock, Reserve{SKU: "shelf-19000", Qty: 1}))
	p.at(8)
	p.says("#state", "20,003 keys", "shelf-19000: 18999 was 19000", "19,952 more")
	p.staysSmall()
	p.click("#state button", "more")
	p.says("#state", "shelf-00200: 200")
	p.fill("#state .find", "12345")
	p.says("#state", "shelf-12345: 12345")
	p.lacks("#state", "shelf-00001")
}
