package inspector_test

import (
	"errors"
	"net/http"
	"testing"

	cdppage "github.com/chromedp/cdproto/page"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/devtools/inspector"
	"github.com/pawl/pawl/e2e/internal/browser"
	"github.com/pawl/pawl/mvu"
)

const (
	slider = "Move"
	inPast = "The app is showing the past"
)

func TestSliderMovesTheApp(t *testing.T) {
	a, p := start(t, inspector.Control())
	a.pay()
	p.at(8)
	box := evaluate[struct{ Left, Right, Y float64 }](p,
		`(r => ({Left: r.left + 8, Right: r.right - 8, Y: r.top + r.height / 2}))(document.querySelector("#slider").getBoundingClientRect())`)
	p.do(chromedp.DragAndDropXY(box.Right, box.Y, box.Left+(box.Right-box.Left)*2/8, box.Y))
	p.at(2)
	a.shows(40)
	p.says("#banners", inPast, "#2 (seq 2)")

	require.NoError(t, mvu.Dispatch(a.cart, AddItem{SKU: "jug", Qty: 1, Price: 100}))
	p.says("#count", "9 commands")
	assert.EqualValues(t, 40, a.total.Load())
	assert.Equal(t, 154, a.cart.State().Total)

	p.click("#row-7", "")
	a.shows(54)
	p.set(slider, "9")
	a.shows(154)
	p.lacks("#banners", inPast)
	p.set(slider, "0")
	a.shows(0)
	p.click("button", "Return to the present")
	a.shows(154)
	assert.EqualValues(t, 1, a.charges.Load(), "no effect runs again")
}

func TestAPageThatIsRestingStillSaysThatItHoldsTheApp(t *testing.T) {
	a, p := start(t, inspector.Control())
	evaluate[bool](p, `window.setTimeout = () => (window.resting = true); true`) // the next rest between updates has no end
	a.beat(1)
	p.until(`window.resting`)
	p.set(slider, "2")
	p.says("#banners", inPast)
	p.click("button", "Return to the present")
	p.lacks("#banners", inPast)
}

func TestAppReturnsWhenThePageGoesAway(t *testing.T) {
	a, first := start(t, inspector.Control())
	hold := func() *page {
		p := open(t, browser.Tab(t, first.ctx), first.url)
		p.at(6)
		p.set(slider, "2")
		a.shows(40)
		p.says("#banners", inPast)
		return p
	}
	hold().do(chromedp.Navigate("about:blank"))
	a.shows(54)
	require.NoError(t, chromedp.Cancel(hold().ctx))
	a.shows(54)

	p := hold()
	a.rec.Resume()
	p.says("button[aria-pressed=false]", "Show in the app")
}

func TestOtherPagesAreToldAndCanEndIt(t *testing.T) {
	a, holder := start(t, inspector.Control())
	holder.set(slider, "2")
	a.shows(40)
	other := open(t, browser.Tab(t, holder.ctx), holder.url)
	other.says("#banners", inPast, "Another page")
	holder.until(`performance.getEntriesByType("resource").filter(r => r.name.includes("api=hold")).length >= 2`)
	assert.EqualValues(t, 40, a.total.Load(), "a page in the background keeps its hold")
	other.click("button", "Return to the present")
	a.shows(54)

	_, err := chromedp.Call(holder.ctx, cdppage.BringToFront, struct{}{})
	require.NoError(t, err)
	holder.says("button[aria-pressed=false]", "Show in the app")
	holder.lacks("#banners", inPast)
}

func TestSkip(t *testing.T) {
	a, p := start(t, inspector.Control())
	p.click("#row-2", "")
	p.at(2)
	p.click("#command button", "Skip")
	p.click("button", "See the result")
	p.says("#state", "Total: 18 was 20")
	assert.EqualValues(t, 54, a.total.Load())
	p.click("button", "Show in the app")
	a.shows(18)
	assert.Equal(t, 54, a.cart.State().Total)

	a.pay()
	p.click("#row-5", "")
	p.press("s")
	p.click("#row-8", "")
	p.says("#state .problem", "#7 is now rejected", "the cart is empty")
	p.click("button", "Skip none")
	p.says("#state", "Total: 54")
	a.shows(54)
}

func TestDispatchKeepsEveryDigit(t *testing.T) {
	a, p := start(t, inspector.Control())
	signIns := make(chan SignIn, 4)
	a.session.Observe(func(c mvu.Change[Session]) { signIns <- c.Command.(SignIn) })
	p.says("#state", "UserID: 9007199254740993")
	p.click(".row", "UserID: 9007199254740993")
	p.says(".change", "UserID 0 9007199254740993")

	p.click("button", "Send again")
	p.until(`document.querySelector("[data-field=UserID]").value === "9007199254740993" && document.querySelector("[data-field=Token]").value === ""`)
	p.click("form button", "Dispatch")
	p.says("#dispatch", "SignIn was committed")
	assert.Equal(t, SignIn{User: "ada", UserID: bigID, Groups: []int64{bigID + 2}}, <-signIns)

	p.fill("[data-field=UserID]", "1.5"+kb.Enter)
	p.says("#dispatch .problem", "UserID must be a whole number")
	p.fill("[data-field=UserID]", "9223372036854775808"+kb.Enter)
	p.says("#dispatch .problem", "9223372036854775808", "int64")
	p.fill("[data-field=UserID]", "-9223372036854775807")
	p.fill("[data-field=Token]", `new"token`)
	p.click("[data-field=Remember]", "")
	p.fill("[data-field=Groups]", "[1,"+kb.Enter)
	p.says("#dispatch .problem", "Groups must be JSON")
	p.press("9007199254740993]", kb.Enter)
	p.says("#state", "UserID: -9223372036854775807")
	assert.Equal(t, SignIn{User: "ada", UserID: -9223372036854775807, Token: `new"token`, Remember: true, Groups: []int64{1, bigID}}, <-signIns)

	p.set("Store to send to", "cart")
	p.set("Command to send", "ApplyCoupon")
	p.fill("[data-field=Code]", "OLD"+kb.Enter)
	p.says("#dispatch .problem", "coupon OLD has expired")
}

func TestReadOnly(t *testing.T) {
	for name, opts := range map[string][]inspector.Option{
		"by default": nil,
		"by the hook": {inspector.Control(), inspector.Authorize(func(_ *http.Request, control bool) error {
			if control {
				return errors.New("only admins")
			}
			return nil
		})},
	} {
		t.Run(name, func(t *testing.T) {
			a, p := start(t, opts...)
			p.says("header", "Read-only")
			p.set(slider, "2")
			p.at(2)
			p.lacks("button", "Show in the app")
			p.press("t", "s", "4")
			p.says("#state", "Total: 0")
			p.says("#dispatch", "read-only")
			p.lacks("form", "")
			assert.Nil(t, a.rec.Log().Status().Trip)
			assert.EqualValues(t, 54, a.total.Load())
		})
	}
}
