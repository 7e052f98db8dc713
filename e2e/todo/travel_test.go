//go:build unix

package todo_test

import (
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/pawl/pawl/e2e/internal/browser"
)

func TestInspectorsSliderMovesThePageThroughTime(t *testing.T) {
	tab, dir := browser.Start(t), t.TempDir()
	app := start(t, dir)
	p := open(t, tab, app.url)
	p.add("one", "two")
	p.click(item(1, ".toggle"))
	p.shows("x one", "two")

	inspector := open(t, browser.Tab(t, tab), app.inspector)
	slide := func(key string) {
		inspector.do(chromedp.Focus(chromedp.CSS("#slider")))
		inspector.keys(key)
	}
	inspector.expect(`$("#slider")?.value`, "3")
	slide(kb.ArrowLeft)
	p.shows("one", "two")
	slide(kb.Home)
	p.shows()
	slide(kb.ArrowRight)
	p.shows("one")

	p.add("three") // goes to the live list
	inspector.expect(`$("#slider").max`, "4")
	p.shows("one")
	p.expect(`$(".past").hidden`, "false")
	slide(kb.End)
	p.shows("x one", "two", "three")
	p.expect(`$(".past").hidden`, "true")

	// Stopping in the past saves the present.
	slide(kb.Home)
	p.shows()
	app.interrupt(t)
	open(t, tab, start(t, dir).url).shows("x one", "two", "three")
}
