package inspector_test

import (
	"bufio"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	cdpbrowser "github.com/chromedp/cdproto/browser"
	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/devtools"
	"github.com/pawl/pawl/devtools/inspector"
	"github.com/pawl/pawl/e2e/internal/browser"
	"github.com/pawl/pawl/middleware/persist"
	"github.com/pawl/pawl/middleware/persist/sqlite"
	"github.com/pawl/pawl/mvu"
)

func TestExportAndImport(t *testing.T) {
	a, p := start(t, inspector.Control())
	dir := t.TempDir()
	_, err := chromedp.CallBrowser(p.ctx, cdpbrowser.SetDownloadBehavior, cdpbrowser.SetDownloadBehaviorParams{Behavior: "allow", DownloadPath: dir})
	require.NoError(t, err)
	p.click("button", "Export")
	file := filepath.Join(dir, "pawl-recording.jsonl")
	var export []byte
	require.Eventually(t, func() bool { export, _ = os.ReadFile(file); return len(export) > 0 }, patience, 10*time.Millisecond)
	assert.NotContains(t, string(export), secret)

	half := filepath.Join(dir, "half.jsonl")
	require.NoError(t, os.WriteFile(half, export[:len(export)/2], 0o600))
	p.do(chromedp.SetUploadFiles(chromedp.CSS("#file"), []string{half}))
	p.says("#toast", "half.jsonl was not opened", "cut short")

	require.NoError(t, mvu.Dispatch(a.cart, AddItem{SKU: "jug", Qty: 1, Price: 100}))
	p.at(7)
	p.do(chromedp.SetUploadFiles(chromedp.CSS("#file"), []string{file}))
	p.says("#banners", "This is a recording")
	p.lists("1 2 3 4 5 6")
	p.says("#state", "Total: 54 was 60", "9007199254740993")
	p.lacks("#command button", "Skip")
	p.click("button", "Show in the app")
	a.shows(54)
	p.says("#banners", inPast, "of an imported log")
	p.click("button", "Close the import")
	a.shows(154)
	p.at(7)
}

func TestPawlInspectOpensAJournal(t *testing.T) {
	dir := t.TempDir()
	pawl, journal := filepath.Join(dir, "pawl.exe"), filepath.Join(dir, "shop.db")
	out, err := exec.CommandContext(t.Context(), "go", "build", "-o", pawl, "github.com/pawl/pawl/cmd/pawl").CombinedOutput()
	require.NoError(t, err, "%s", out)
	tab := browser.Start(t)
	db, err := sqlite.Open(journal)
	require.NoError(t, err)
	require.NoError(t, newShop(t, devtools.NewRecorder(), persist.New(db)).browse().pay().provider.Close())

	cmd := exec.CommandContext(t.Context(), pawl, "inspect", journal)
	stdout, err := cmd.StdoutPipe()
	require.NoError(t, err)
	require.NoError(t, cmd.Start())
	t.Cleanup(func() { _ = cmd.Wait() }) // the test's context has killed it
	url, err := bufio.NewReader(stdout).ReadString('\n')
	require.NoError(t, err)

	p := open(t, tab, strings.TrimSpace(url))
	p.says("header", "shop.db", "Journal", "Read-only")
	p.says("#banners", "This is a journal", "reducers")
	p.lists("1 2 3 4 5 6 7")
	p.says(".causes", "Checkout", "Charged")
	p.says("#state", "Total: 54", "UserID: 9007199254740993", "Token: secret")
	p.click("#row-4", "")
	p.says("#command", `SKU: "mug"`, "No diff", "reducers")
	p.says("#state", "No state was saved at this point")
	p.click("#state .node", "cart")
	p.says("#blame .note", "reducers")
	p.fits("journal", 1280, 720)
	p.press("4")
	p.says("#dispatch", "takes the running app")
}
