package inspector_test

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/devtools"
	"github.com/pawl/pawl/devtools/inspector"
	"github.com/pawl/pawl/e2e/internal/browser"
	"github.com/pawl/pawl/mvu"
)

// fits checks that the page needs no scrolling at a size, and saves a picture of
// it in the folder that PAWL_SCREENSHOTS names, if that is set.
func (p *page) fits(name string, width, height int64) {
	p.t.Helper()
	p.do(chromedp.EmulateViewport(width, height))
	// The page learns of a size only when it draws a frame at it.
	p.until(`innerWidth === %d && innerHeight === %d`, width, height)
	evaluate[int](p, `window.drawn = false; requestAnimationFrame(() => requestAnimationFrame(() => (window.drawn = true)))`)
	p.until(`window.drawn`)
	p.until(`[document.body, ...document.querySelectorAll("header, footer, .panel, #state")].every(e => e.scrollWidth <= e.clientWidth) &&
		document.querySelector("#slider").getBoundingClientRect().bottom <= innerHeight`)
	if dir := os.Getenv("PAWL_SCREENSHOTS"); dir != "" {
		time.Sleep(1200 * time.Millisecond) // for the timeline
		png, err := chromedp.Run(p.ctx, chromedp.CaptureScreenshot())
		require.NoError(p.t, err)
		require.NoError(p.t, os.WriteFile(filepath.Join(dir, "inspector-"+name+".png"), png, 0o600))
	}
}

// trade makes a few seconds of varied traffic.
func (a *shop) trade() {
	random := rand.New(rand.NewPCG(1, 2))
	for i := range 100 {
		a.beat(1 + random.IntN(6) + 2*max(0, 11-max(i-30, 30-i)) + 2*max(0, 7-max(i-68, 68-i)))
		if i%23 == 9 {
			require.NoError(a.t, mvu.Dispatch(a.stock, Recount{}))
		}
		if i%17 == 5 {
			require.Error(a.t, mvu.Dispatch(a.stock, Reserve{SKU: "grinder", Qty: 9}))
		}
		time.Sleep(15 * time.Millisecond)
	}
}

func TestEveryScreenFits(t *testing.T) {
	tab := browser.Start(t)
	a := newShop(t, devtools.NewRecorder(devtools.CallSites()))
	p := open(t, tab, a.serve(inspector.Control()))
	p.says("#state", `Status: "empty"`)
	p.fits("empty", 1280, 720)

	a.trade()
	a.browse().beat(1)
	require.NoError(t, mvu.Dispatch(a.stock, Reserve{SKU: "mug", Qty: 2}))
	require.NoError(t, mvu.Dispatch(a.cart, AddItem{SKU: "grinder", Qty: 1, Price: 85}))
	require.NoError(t, mvu.Dispatch(a.stock, Reserve{SKU: "grinder", Qty: 1}))
	require.NoError(t, mvu.Dispatch(a.stock, Recount{}))
	require.Error(t, mvu.DispatchWait(t.Context(), a.cart, Checkout{Card: "declined"}))
	a.beat(2)
	require.NoError(t, mvu.Dispatch(a.cart, ApplyCoupon{Code: "TENOFF"}))
	a.pay().beat(1)
	require.Error(t, mvu.Dispatch(a.stock, Reserve{SKU: "grinder", Qty: 5}))
	a.beat(2)
	last := int(a.rec.Log().Status().Last)

	p.at(last)
	p.click(".row", "Charged")
	p.at(last - 4)
	p.click("#state .node", "Total")
	p.says("#blame", "AddItem")
	for _, theme := range []string{"light", "dark"} {
		evaluate[string](p, fmt.Sprintf("document.documentElement.dataset.theme = %q", theme))
		p.fits(theme+"-1440", 1440, 900)
		p.fits(theme+"-1280", 1280, 720)
		p.until(`document.querySelector("#row-%d").getBoundingClientRect().bottom <= document.querySelector("#list").getBoundingClientRect().bottom + 1`, last-4)
	}
	p.click(".row", "mug")
	p.press("s", "t")
	p.says("#banners", "showing the past", "Skipping")
	p.fits("past", 1280, 720)
	p.click("button", "Skip none")
	p.click("button", "Return to the present")
	evaluate[string](p, `document.documentElement.dataset.theme = "light"`)
	p.fill("#search", "signin")
	p.click(".row", "SignIn")
	p.says("#command h2", "SignIn")
	p.click("button", "Send again")
	p.says("#dispatch", "UserID")
	p.fits("dispatch", 1280, 720)
	for _, name := range []string{"Effects", "Reducers"} {
		p.click("[role=tab]", name)
		p.fits(name, 1280, 720)
	}
	p.click("[role=tab]", "Command")
	p.fits("narrow", 720, 900)
}
