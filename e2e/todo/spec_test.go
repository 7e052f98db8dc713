//go:build unix

package todo_test

import (
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/pawl/pawl/e2e/internal/browser"
)

func TestTodoMVCBehaviour(t *testing.T) {
	tab := browser.Start(t)
	// Each case has a new app. All but the first begin with three items.
	run := func(name string, test func(page)) {
		t.Run(name, func(t *testing.T) {
			p := open(t, tab, start(t, t.TempDir()).url)
			if name != "adding" {
				p.add("one", "two", "three")
				p.shows("one", "two", "three")
			}
			test(p)
		})
	}

	run("adding", func(p page) {
		p.shows()
		p.visible("")
		p.expect(`document.activeElement.className`, "new-todo")
		p.keys("   " + kb.Enter + "padded  " + kb.Enter)
		p.shows("padded")
		p.expect(`$(".new-todo").value + $(".notice").textContent`, "")
		p.expect(`$(".todo-count").innerHTML`, "<strong>1</strong> item left")
		p.visible("main footer")
	})

	run("toggling", func(p page) {
		p.click(item(2, ".toggle"))
		p.shows("one", "x two", "three")
		p.expect(`$(".todo-count").textContent`, "2 items left")
		p.click(".toggle-all")
		p.shows("x one", "x two", "x three")
		p.expect(`$(".todo-count").textContent`, "0 items left")
		p.click(item(1, ".toggle"))
		p.expect(`$(".toggle-all").checked`, "false")
		p.click(item(1, ".toggle"))
		p.expect(`$(".toggle-all").checked`, "true")
		p.click(".toggle-all")
		p.shows("one", "two", "three")
	})

	run("removing", func(p page) {
		p.click(item(1, ".destroy"))
		p.shows("two", "three")
		p.click(item(2, ".toggle"))
		p.visible("main footer clear-completed")
		p.click(".clear-completed")
		p.shows("two")
		p.visible("main footer")
		p.click(".toggle-all")
		p.click(".clear-completed")
		p.visible("")
		p.expect(`$(".toggle-all").checked`, "false")
	})

	run("editing", func(p page) {
		p.edit(1, "  entered ")
		p.visible("main edit footer")
		p.keys(kb.Enter)
		p.shows("entered", "two", "three")
		p.edit(2, "escaped"+kb.Escape)
		p.visible("main footer")
		p.edit(3, "blurred")
		p.click(".new-todo")
		p.shows("entered", "two", "blurred")
		p.edit(1, " "+kb.Enter)
		p.shows("two", "blurred")
		p.do(chromedp.Focus(chromedp.CSS(item(1, "label"))))
		p.keys(kb.Enter + " by keys" + kb.Enter)
		p.shows("two by keys", "blurred")
		p.visible("main footer")
	})

	run("routing", func(p page) {
		p.click(item(2, ".toggle"))
		p.click(`.filters a[href="#/completed"]`)
		p.shows("x two")
		p.click(`.filters a[href="#/active"]`)
		p.shows("one", "three")
		p.click(item(1, ".toggle"))
		p.shows("three")
		p.do(chromedp.Reload())
		p.shows("three")
		p.expect(`$$(".selected").map((a) => a.textContent)`, "Active")
		p.expect(`history.back()`, "undefined")
		p.shows("x one", "x two")
		p.click(`.filters a[href="#/"]`)
		p.shows("x one", "x two", "three")
	})

	run("undo and redo", func(p page) {
		p.expect(`$(".redo").disabled`, "true")
		p.click(item(2, ".destroy"))
		p.shows("one", "three")
		p.click(".undo")
		p.shows("one", "two", "three")
		p.click(".redo")
		p.shows("one", "three")
		for range 4 {
			p.click(".undo")
		}
		p.shows()
		p.expect(`[$(".undo").disabled, $(".redo").disabled]`, "true,false")
	})
}
