//go:build unix

// Package todo_test runs examples/todo as a process, and uses it in Chromium.
package todo_test

import (
	"bufio"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var binary string

func TestMain(m *testing.M) {
	dir, err := os.MkdirTemp("", "todo")
	if err != nil {
		panic(err)
	}
	defer func() { _ = os.RemoveAll(dir) }()
	binary = filepath.Join(dir, "todo")
	if out, err := exec.Command("go", "build", "-o", binary, "github.com/pawl/pawl/examples/todo").CombinedOutput(); err != nil {
		panic(fmt.Sprintf("%v\n%s", err, out))
	}
	m.Run()
}

// app is a running process.
type app struct {
	*exec.Cmd
	url, inspector string
	stderr         strings.Builder
}

// start runs the app in dir, where it keeps its list, on a free port unless args say otherwise.
func start(t *testing.T, dir string, args ...string) *app {
	t.Helper()
	a := &app{Cmd: exec.Command(binary, append([]string{"-addr", "127.0.0.1:0"}, args...)...)}
	a.Dir, a.Stderr = dir, &a.stderr
	stdout, err := a.StdoutPipe()
	require.NoError(t, err)
	require.NoError(t, a.Start())
	t.Cleanup(a.kill)
	_, err = fmt.Fscanf(bufio.NewReader(stdout), "Todo: %s\nInspector: %s\n", &a.url, &a.inspector)
	if err != nil {
		a.kill()
		require.NoError(t, err, a.stderr.String())
	}
	return a
}

func (a *app) addr() string { return strings.Trim(strings.TrimPrefix(a.url, "http:"), "/") }

func (a *app) kill() { _, _ = a.Process.Kill(), a.Wait() }

// interrupt is Ctrl-C.
func (a *app) interrupt(t *testing.T) {
	t.Helper()
	require.NoError(t, a.Process.Signal(os.Interrupt))
	require.NoError(t, a.Wait())
	assert.Empty(t, a.stderr.String())
}

// page is a browser tab.
type page struct {
	t   *testing.T
	ctx context.Context
}

func open(t *testing.T, tab context.Context, url string) page { //nolint:revive // t comes first in a test helper
	t.Helper()
	p := page{t, tab}
	p.do(chromedp.Navigate(url))
	return p
}

func (p page) do(actions ...chromedp.Action[chromedp.Void]) {
	p.t.Helper()
	ctx, cancel := context.WithTimeout(p.ctx, 30*time.Second)
	defer cancel()
	require.NoError(p.t, chromedp.Do(ctx, actions...))
}

func (p page) click(selector string) { p.t.Helper(); p.do(chromedp.Click(chromedp.CSS(selector))) }
func (p page) keys(keys string)      { p.t.Helper(); p.do(chromedp.KeyEvent(keys)) }

func (p page) add(titles ...string) {
	p.t.Helper()
	for _, title := range titles {
		p.do(chromedp.SendKeys(chromedp.CSS(".new-todo"), title+kb.Enter))
	}
}

// item is the selector of a part of the nth item that is shown.
func item(n int, part string) string { return fmt.Sprintf(".todo-list li:nth-child(%d) %s", n, part) }

// edit double-clicks the nth item, and types keys over its title.
func (p page) edit(n int, keys string) {
	p.t.Helper()
	p.do(chromedp.DoubleClick(chromedp.CSS(item(n, "label"))))
	p.expect(`document.activeElement.matches(".editing .edit")`, "true")
	p.do(chromedp.Evaluate[chromedp.Void](`document.activeElement.select()`))
	p.keys(keys)
}

// expect waits for a JavaScript expression to have a value. In it, $ and $$ are
// querySelector and querySelectorAll.
func (p page) expect(expression, want string) {
	p.t.Helper()
	script := `{ const $ = (s) => document.querySelector(s), $$ = (s) => [...document.querySelectorAll(s)]; String(` + expression + `) }`
	require.EventuallyWithT(p.t, func(t *assert.CollectT) {
		got, err := chromedp.Run(p.ctx, chromedp.Evaluate[string](script))
		require.NoError(t, err)
		assert.Equal(t, want, got)
	}, 20*time.Second, 20*time.Millisecond, expression)
}

// shows waits for the list to be these titles, with "x " before those that are done.
func (p page) shows(items ...string) {
	p.t.Helper()
	p.expect(`$(".todo-list") && $$(".todo-list li").map((li) => {
		const [struck, checked] = [li.matches(".completed"), li.querySelector(".toggle").checked];
		return (struck !== checked ? "? " : checked ? "x " : "") + li.querySelector("label").textContent;
	}).join("\n")`, strings.Join(items, "\n"))
}

// visible waits for exactly those of the parts that can be hidden to be shown.
func (p page) visible(want string) {
	p.t.Helper()
	p.expect(`$$(".main, .footer, .clear-completed, .editing .view, .edit").filter((e) => e.checkVisibility()).map((e) => e.className).join(" ")`, want)
}
