//go:build unix

package todo_test

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/e2e/internal/browser"
)

func TestTwoTabsStayInStep(t *testing.T) {
	tab, app := browser.Start(t), start(t, t.TempDir())
	a, b := open(t, tab, app.url), open(t, browser.Tab(t, tab), app.url)
	a.add("one", "two")
	b.shows("one", "two")
	b.click(item(1, ".toggle"))
	a.shows("x one", "two")

	// What one tab is typing survives changes from the other.
	a.edit(2, "half")
	b.click(item(1, ".destroy"))
	b.add("three")
	a.shows("two", "three")
	a.keys(" typed" + kb.Enter)
	b.shows("half typed", "three")

	// An item that is removed while it is edited is gone, with no complaint.
	a.edit(2, "too late")
	b.click(item(2, ".destroy"))
	a.shows("half typed")
	a.click(".undo")
	b.shows("half typed", "three")

	b.click(`.filters a[href="#/completed"]`)
	b.shows()
	a.expect(`$(".selected").textContent + $(".notice").textContent`, "All")
}

func TestManyTabsDoNotUseUpTheBrowsersConnections(t *testing.T) {
	first, app := browser.Start(t), start(t, t.TempDir())
	var last page
	for range 8 {
		tab, closeTab := chromedp.NewContext(first, chromedp.WithNewWindow(false))
		defer closeTab()
		require.NoError(t, chromedp.Do(tab))
		last = open(t, tab, app.url)
		last.shows()
	}
	last.add("one")
	last.shows("one")
}

func TestRestart(t *testing.T) {
	tab, dir := browser.Start(t), t.TempDir()
	app := start(t, dir, "-db", "list.db")
	p := open(t, tab, app.url)
	p.add("one", "two")
	p.click(item(2, ".toggle"))
	p.shows("one", "x two")

	app.interrupt(t) // with a stream open
	p.expect(`$(".notice").textContent`, "The server cannot be reached. Trying again…")
	p.add("three")
	p.expect(`$(".new-todo").value`, "three")
	assert.FileExists(t, filepath.Join(dir, "list.db"))

	app = start(t, dir, "-db", "list.db", "-addr", app.addr())
	p.expect(`$(".notice").textContent`, "")
	p.keys(kb.Enter)
	p.shows("one", "x two", "three")
	p.click(".undo")
	p.shows("one", "x two")

	app.kill()
	open(t, tab, start(t, dir, "-db", "list.db").url).shows("one", "x two")
}

func TestHostileTextStaysText(t *testing.T) {
	tab, app := browser.Start(t), start(t, t.TempDir())
	p := open(t, tab, app.url)
	titles := []string{
		`<img src=x onerror="document.title='ran'">`,
		`"><script>document.title='ran'</script>`,
		`</label></li></ul><h1>&amp; {{.Title}}`,
		`' autofocus onfocus='document.title=1`,
		"\u202eright to left 🙂 日本語",
		strings.Repeat("W", 1000),
	}
	enter := func(title string) {
		p.expect(fmt.Sprintf(`void ($(".new-todo").value = %q)`, title), "undefined")
		p.add("")
	}
	for _, title := range titles {
		enter(title)
	}
	p.shows(titles...)
	p.expect(`$$("#live :is(img, script, h1, [onfocus])").length + document.title`, "0Todos · Pawl")
	p.expect(`document.documentElement.scrollWidth <= innerWidth`, "true")
	p.do(chromedp.DoubleClick(chromedp.CSS(item(2, "label"))))
	p.expect(`document.activeElement.value`, titles[1])
	p.keys(kb.Escape)

	// No input can hold a line break, but another client can send one.
	p.expect(`void fetch("commands/Add", {method: "POST", headers: {"Content-Type": "application/json"},
		body: JSON.stringify({Title: "a\n\nevent: failure\ndata: b"})})`, "undefined")
	p.shows(append(titles, "a\n\nevent: failure\ndata: b")...)

	enter(strings.Repeat("x", 1001))
	p.expect(`$(".notice").textContent.trim()`, "bad title: it has 1001 characters; use at most 1000")
	p.expect(`$(".new-todo").value.length`, "1001")
}

func TestStartUpErrors(t *testing.T) {
	dir := t.TempDir()
	app := start(t, dir)
	require.NoError(t, os.WriteFile(filepath.Join(dir, "notes.txt"), []byte("not a journal"), 0o600))
	for want, args := range map[string][]string{
		"in use":                 {"-addr", "127.0.0.1:0"},
		"choose another address": {"-addr", app.addr(), "-db", "other.db"},
		"notes.txt":              {"-addr", "127.0.0.1:0", "-db", "notes.txt"},
		"Usage":                  {"stray"},
	} {
		cmd := exec.CommandContext(t.Context(), binary, args...)
		cmd.Dir = dir
		out, err := cmd.CombinedOutput()
		assert.Error(t, err)
		assert.Contains(t, string(out), want)
	}
	app.interrupt(t)
}
