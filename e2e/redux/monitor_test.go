// Package redux drives the real Redux DevTools monitor against a Pawl app.
package redux

import (
	"archive/tar"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/e2e/internal/need"
)

// The monitor's page needs React's UMD build, which ends with version 18.
var packages = []string{"@redux-devtools/app@6.2.2", "react@18.3.1", "react-dom@18.3.1"}

const page = `<!doctype html><meta charset="utf-8"><title>Monitor</title>
<link rel="stylesheet" href="redux-devtools-app.min.css">
<style>html, body, #root { height: 100%; margin: 0 }</style>
<div id="root"></div>
<script src="react.production.min.js"></script>
<script src="react-dom.production.min.js"></script>
<script src="redux-devtools-app.min.js"></script>
<script>ReactDOM.createRoot(document.getElementById("root")).render(React.createElement(ReduxDevToolsApp.Root))</script>`

// serveMonitor fetches the monitor from npm, and returns the URL of its page.
func serveMonitor(t *testing.T) string {
	t.Helper()
	dir := t.TempDir()
	pack := exec.CommandContext(t.Context(), need.Program(t, "npm"), append([]string{"pack", "--silent", "--prefer-offline"}, packages...)...)
	pack.Dir = dir
	out, err := pack.CombinedOutput()
	require.NoError(t, err, "npm pack: %s", out)
	archives, err := filepath.Glob(filepath.Join(dir, "*.tgz"))
	require.NoError(t, err)
	for _, archive := range archives {
		extract(t, archive, dir)
	}
	require.NoError(t, os.WriteFile(filepath.Join(dir, "index.html"), []byte(page), 0o600))
	server := httptest.NewServer(http.FileServer(http.Dir(dir)))
	t.Cleanup(server.Close)
	return server.URL
}

// extract writes the files of an archive that the page names into dir.
func extract(t *testing.T, archive, dir string) {
	f, err := os.Open(archive)
	require.NoError(t, err)
	defer func() { assert.NoError(t, f.Close()) }()
	unzipped, err := gzip.NewReader(f)
	require.NoError(t, err)
	for files := tar.NewReader(unzipped); ; {
		header, err := files.Next()
		if errors.Is(err, io.EOF) {
			return
		}
		require.NoError(t, err)
		if folder, name := path.Split(header.Name); folder == "package/umd/" && strings.Contains(page, `"`+name+`"`) {
			data, err := io.ReadAll(files)
			require.NoError(t, err)
			require.NoError(t, os.WriteFile(filepath.Join(dir, name), data, 0o600))
		}
	}
}

// monitor is the monitor's page in a browser.
type monitor struct {
	t   *testing.T
	ctx context.Context
}

const patience = 30 * time.Second

func (m *monitor) do(steps ...chromedp.Action[chromedp.Void]) {
	m.t.Helper()
	ctx, cancel := context.WithTimeout(m.ctx, patience)
	defer cancel()
	require.NoError(m.t, chromedp.Do(ctx, steps...))
}

func evaluate[T any](m *monitor, script string) T {
	m.t.Helper()
	v, err := chromedp.Run(m.ctx, chromedp.Evaluate[T](script))
	require.NoError(m.t, err, script)
	return v
}

// until runs a script until it gives true.
func (m *monitor) until(script string) {
	m.t.Helper()
	for deadline := time.Now().Add(patience); !evaluate[bool](m, "Boolean("+script+")"); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			m.screenshot("failure")
			m.t.Fatalf("never true: %s\nThe page says:\n%s", script, evaluate[string](m, "document.body.innerText"))
		}
	}
}

// element is a script for the innermost element with this text or label.
func element(text string) string {
	return fmt.Sprintf(`[...document.querySelectorAll("#root *")].findLast(e => e.textContent === %[1]q || e.ariaLabel === %[1]q)`, text)
}

func (m *monitor) click(text string) {
	m.t.Helper()
	m.until(`(e => { e = e?.querySelector("button") ?? e; return e && !e.disabled && (e.click(), true) })(` + element(text) + `)`)
}

func (m *monitor) says(text string) {
	m.t.Helper()
	m.until(fmt.Sprintf(`document.body.innerText.replace(/\s/g, "").includes(%q)`, strings.Join(strings.Fields(text), "")))
}

// lists waits until the list has these actions after the first state.
func (m *monitor) lists(actions ...string) {
	m.t.Helper()
	m.until(fmt.Sprintf(`[...document.querySelectorAll("[data-testid=actionListRows] [data-id]")].map(e => e.firstChild.textContent).join() === %q`,
		strings.Join(append([]string{"@@INIT"}, actions...), ",")))
}

// onRow presses the Jump or Skip button of an action.
func (m *monitor) onRow(id int, button string) {
	m.t.Helper()
	m.until(fmt.Sprintf(`(e => e && (e.click(), true))([...document.querySelectorAll("[data-id='%d'] *")].findLast(e => e.textContent === %q))`, id, button))
}

// typeInto replaces the text of one of the dispatcher's editors. It makes React take the
// change at once: a click that came first would put the old text back.
func (m *monitor) typeInto(editor int, text string) {
	m.t.Helper()
	m.until(fmt.Sprintf(`(e => e && (ReactDOM.flushSync(() => e.CodeMirror.setValue(%q)), true))([...document.querySelectorAll(".CodeMirror")].at(%d))`, text, editor))
}

// connect fills in the monitor's settings, as a user does.
func (m *monitor) connect(url, addr string) {
	m.t.Helper()
	host, port, err := net.SplitHostPort(addr)
	require.NoError(m.t, err)
	m.do(chromedp.Navigate(url))
	m.click("Settings")
	m.click("use local (custom) server")
	for field, value := range map[string]string{"root_hostname": host, "root_port": port} {
		m.until(fmt.Sprintf(`(e => e && (e.focus(), e.select(), true))(document.getElementById(%q))`, field))
		m.do(chromedp.KeyEvent(value))
	}
	m.click("Connect")
	m.click("Actions")
}

// screenshot saves the page in the folder that PAWL_SCREENSHOTS names, if it is set.
func (m *monitor) screenshot(name string) {
	if dir := os.Getenv("PAWL_SCREENSHOTS"); dir != "" {
		png, err := chromedp.Run(m.ctx, chromedp.CaptureScreenshot())
		require.NoError(m.t, err)
		require.NoError(m.t, os.WriteFile(filepath.Join(dir, "redux-"+name+".png"), png, 0o600))
	}
}
