//go:build unix

// Package todotui_test uses examples/todotui in a real terminal, through tmux.
package todotui_test

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/e2e/internal/need"
)

var bin string

func TestMain(m *testing.M) {
	var err error
	if bin, err = os.MkdirTemp("", "todotui"); err != nil {
		panic(err)
	}
	defer func() { _ = os.RemoveAll(bin) }()
	const examples = "github.com/pawl/pawl/examples/"
	if out, err := exec.Command("go", "build", "-o", bin, examples+"todotui", examples+"todocli").CombinedOutput(); err != nil {
		panic(fmt.Sprintf("%v\n%s", err, out))
	}
	m.Run()
}

// terminal is a tmux server of the test's own, with the app in its one window.
type terminal struct {
	t            *testing.T
	path, socket string
}

// start runs the app in dir, where it keeps its list.
func start(t *testing.T, dir string) terminal {
	t.Helper()
	path := need.Program(t, "tmux")
	sockets, err := os.MkdirTemp(bin, "") // a socket's path must be short
	require.NoError(t, err)
	term := terminal{t, path, filepath.Join(sockets, "tmux")}
	term.tmux("new-session", "-d", "-x", "80", "-y", "24", "-c", dir, "sh", "-c", `"$0"; echo "exit $?"; read line`, filepath.Join(bin, "todotui"))
	t.Cleanup(func() { term.tmux("kill-server") })
	return term
}

func (term terminal) command(args ...string) *exec.Cmd {
	return exec.Command(term.path, append([]string{"-u", "-f", os.DevNull, "-S", term.socket}, args...)...)
}

func (term terminal) tmux(args ...string) string {
	term.t.Helper()
	out, err := term.command(args...).CombinedOutput()
	require.NoError(term.t, err, string(out))
	return strings.TrimSpace(string(out))
}

// press sends keys by their names in tmux. Any other word is typed.
func (term terminal) press(keys ...string) {
	term.t.Helper()
	term.tmux(append([]string{"send-keys"}, keys...)...)
}

func (term terminal) await(check func(t *assert.CollectT, screen string)) {
	term.t.Helper()
	require.EventuallyWithT(term.t, func(t *assert.CollectT) {
		screen, err := term.command("capture-pane", "-p").Output()
		require.NoError(t, err)
		check(t, string(screen))
	}, 20*time.Second, 25*time.Millisecond)
}

func (term terminal) says(text string) {
	term.t.Helper()
	term.await(func(t *assert.CollectT, screen string) { assert.Contains(t, screen, text) })
}

var row = regexp.MustCompile(`(?m)^│ +((?:› )?[○✓] .*?) *│$`)

// shows waits for the list to be these rows.
func (term terminal) shows(want ...string) {
	term.t.Helper()
	term.await(func(t *assert.CollectT, screen string) {
		var rows []string
		for _, match := range row.FindAllStringSubmatch(screen, -1) {
			rows = append(rows, match[1])
		}
		assert.Equal(t, want, rows, screen)
	})
}

func todocli(t *testing.T, dir string, args ...string) string {
	t.Helper()
	cmd := exec.Command(filepath.Join(bin, "todocli"), args...)
	cmd.Dir = dir
	out, err := cmd.CombinedOutput()
	require.NoError(t, err, string(out))
	return string(out)
}

func TestEveryKeyAndARestart(t *testing.T) {
	dir := t.TempDir()
	term := start(t, dir)
	term.says("Nothing here")
	term.press("u")
	term.says("no step to undo")
	term.press("a", "  one ", "Enter", "a", "Enter", "a", "two", "Enter", "a", "quit", "Enter")
	term.shows("○ one", "○ two", "› ○ quit")
	term.press("Up", "Space")
	term.shows("○ one", "› ✓ two", "○ quit")
	term.says("2 items left")

	term.press("j", "e", "C-u", "three", "Enter")
	term.shows("○ one", "✓ two", "› ○ three")
	term.press("e", " and more")
	term.says("Edit: three and more")
	term.press("Escape")
	term.says("2 items left")

	term.press("Tab")
	term.shows("○ one", "› ○ three")
	term.press("Tab")
	term.shows("› ✓ two")
	term.press("Tab", "c")
	term.shows("› ○ one", "○ three")
	term.press("t")
	term.shows("› ✓ one", "✓ three")
	term.press("d")
	term.shows("› ✓ three")
	term.press("u", "u", "u", "r")
	term.shows("› ○ one", "○ three")

	term.press("a", "just before quitting", "Enter", "q")
	term.says("exit 0")
	assert.Equal(t, "0 1", term.tmux("display-message", "-p", "#{alternate_on} #{cursor_flag}"), "the terminal is as it was")

	term = start(t, dir)
	term.shows("› ○ one", "○ three", "○ just before quitting")
	start(t, dir).says("exit 1") // the file is in use
	term.press("a", "C-c")
	term.says("exit 0")
	assert.Contains(t, todocli(t, dir, "list"), "[ ] just before quitting")
}

func TestBurstOfKeysKeepsItsOrderAndScrolls(t *testing.T) {
	dir := t.TempDir()
	term := start(t, dir)
	term.says("Nothing here")
	var keys, up []string
	var want strings.Builder
	for n := 1; n <= 100; n++ {
		keys, up = append(keys, "a", fmt.Sprint("item ", n), "Enter"), append(up, "k")
		fmt.Fprintf(&want, "%3d [ ] item %d\n", n, n)
	}
	term.press(keys...)
	term.says("100 items left")
	term.says("› ○ item 100")
	term.press(up...)
	term.says("› ○ item 1 ")
	term.press(slices.Repeat([]string{"j"}, 100)...)
	term.tmux("resize-window", "-x", "40", "-y", "12")
	term.await(func(t *assert.CollectT, screen string) {
		assert.Regexp(t, `(?s)^╭─{38}╮.*› ○ item 100.*q quit`, screen)
	})
	term.press("q")
	term.says("exit 0")
	assert.Equal(t, want.String(), todocli(t, dir, "list"))
}

func TestHostileTextStaysText(t *testing.T) {
	dir := t.TempDir()
	for _, title := range []string{"\x1b[2J\x1b]2;retitled\a", "two\nlines \u202eback", strings.Repeat("日本", 400)} {
		todocli(t, dir, "add", title)
	}
	term := start(t, dir)
	term.shows("› ○ ?[2J?]2;retitled?", "○ two?lines ?back", "○ "+strings.Repeat("日本", 16)+"日…")
	term.press("e")
	term.says("Edit: ?[2J?]2;retitled?")
	assert.NotEqual(t, "retitled", term.tmux("display-message", "-p", "#{pane_title}"))
}
