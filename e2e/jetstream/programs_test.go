package jetstream_test

import (
	"bufio"
	"context"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/e2e/internal/cluster"
	"github.com/pawl/pawl/middleware/persist"
	"github.com/pawl/pawl/middleware/persist/sqlite"
	"github.com/pawl/pawl/mvu"
)

// programs is a folder with pawl and the todo example in it, and in which they run.
type programs string

func TestPrograms(t *testing.T) {
	p := programs(t.TempDir())
	out, err := exec.Command("go", "build", "-o", string(p),
		"github.com/pawl/pawl/cmd/pawl", "github.com/pawl/pawl/examples/todo").CombinedOutput()
	require.NoError(t, err, string(out))
	onCluster(t, map[string]func(*testing.T, *cluster.Cluster){
		"FromSQLiteAndBack": p.fromSQLiteAndBack,
		"TwoTodoInstances":  p.twoTodoInstances,
	})
	t.Run("Credentials", p.credentials)
}

func (p programs) command(t *testing.T, name string, args ...string) *exec.Cmd {
	ctx, cancel := context.WithTimeout(context.Background(), cluster.Patience)
	t.Cleanup(cancel)
	cmd := exec.CommandContext(ctx, filepath.Join(string(p), name), args...)
	cmd.Dir = string(p)
	return cmd
}

// pawl returns the output of a command that ends with an exit code.
func (p programs) pawl(t *testing.T, code int, args ...string) string {
	t.Helper()
	cmd := p.command(t, "pawl", args...)
	out, err := cmd.CombinedOutput()
	require.Equal(t, code, cmd.ProcessState.ExitCode(), "%v: %s", err, out)
	return string(out)
}

// start returns the output of a program that runs until the test ends.
func (p programs) start(t *testing.T, name string, args ...string) *bufio.Scanner {
	cmd := p.command(t, name, args...)
	cmd.Stderr = os.Stderr
	out, err := cmd.StdoutPipe()
	require.NoError(t, err)
	require.NoError(t, cmd.Start())
	t.Cleanup(func() { _, _ = cmd.Process.Kill(), cmd.Wait() })
	return bufio.NewScanner(out)
}

// await returns the next line that contains text.
func await(t *testing.T, lines *bufio.Scanner, text string) string {
	t.Helper()
	for lines.Scan() {
		if strings.Contains(lines.Text(), text) {
			return lines.Text()
		}
	}
	require.Fail(t, "the output ended", "without %q: %v", text, lines.Err())
	return ""
}

func (p programs) fromSQLiteAndBack(t *testing.T, c *cluster.Cluster) {
	onSQLite := func(file string, work func(*mvu.Store[account])) {
		db, err := sqlite.Open(filepath.Join(string(p), file))
		require.NoError(t, err)
		provider := mvu.NewProvider(mvu.Use(persist.New(db)))
		s, err := mvu.NewStore(provider, "x", account{}, mvu.Try(applyMove))
		require.NoError(t, err)
		work(s)
		require.NoError(t, provider.Close())
	}
	onSQLite("app.db", func(s *mvu.Store[account]) {
		require.NoError(t, mvu.Dispatch(s, move{By: 1, Memo: strings.Repeat("larger than a message ", 100_000)}))
		pay(t, s, 2)
	})
	url := c.URL(0) + "/" + nameOf(t)
	assert.Contains(t, p.pawl(t, 1, "stores", url), "there is no journal named")
	p.pawl(t, 0, "export", "app.db", "--reveal", "-o", "out.jsonl")
	p.pawl(t, 0, "import", "out.jsonl", url)
	assert.Contains(t, p.pawl(t, 1, "backup", "app.db", url), "already holds data")
	assert.True(t, p.pawl(t, 0, "export", "app.db") == p.pawl(t, 0, "export", url), "the exports differ") //nolint:testifylint // too long to print

	follow := p.start(t, "pawl", "log", url, "--from", "2", "--follow", "--json")
	await(t, follow, `"By":2`)
	s := join(t, c, 1).account("x")
	pay(t, s, 4)
	await(t, follow, `"By":4`)
	assert.Equal(t, 7, s.State().Balance)
	assert.Contains(t, p.pawl(t, 0, "verify", url), "is sound")

	p.pawl(t, 0, "export", url, "--reveal", "-o", "back.jsonl")
	p.pawl(t, 0, "import", "back.jsonl", "back.db")
	p.pawl(t, 0, "backup", url, "copy.db")
	for _, file := range []string{"back.db", "copy.db"} {
		onSQLite(file, func(s *mvu.Store[account]) { assert.Equal(t, 7, s.State().Balance) })
	}
}

func (p programs) credentials(t *testing.T) {
	c := cluster.Start(t, 1, func(o *server.Options) { o.Username, o.Password = "me", "hunter2/@" })
	at := func(credentials string) string { return strings.Replace(c.URL(0), "//", "//"+credentials, 1) + "/app" }
	db, err := sqlite.Open(filepath.Join(string(p), "empty.db"))
	require.NoError(t, err)
	require.NoError(t, db.Close())

	said := p.pawl(t, 0, "backup", "empty.db", at("me:hunter2%2F%40@")) + p.pawl(t, 0, "verify", at("me:hunter2/@@")) + p.pawl(t, 1, "verify", at("me:hunter22@"))
	assert.Contains(t, said, at("xxxxx@")+" is sound")
	assert.Contains(t, said, "Authorization Violation")
	assert.NotContains(t, said, "hunter2")
	t.Setenv("NATS_USER", "me")
	t.Setenv("NATS_PASSWORD", "hunter2/@")
	p.pawl(t, 0, "verify", at(""))
}

func (p programs) twoTodoInstances(t *testing.T, c *cluster.Cluster) {
	request := func(method, url, body string, status int) *bufio.Scanner {
		ctx, cancel := context.WithTimeout(t.Context(), cluster.Patience)
		t.Cleanup(cancel)
		r, err := http.NewRequestWithContext(ctx, method, url, strings.NewReader(body))
		require.NoError(t, err)
		r.Header.Set("Content-Type", "application/json")
		r.Close = true
		answer, err := http.DefaultClient.Do(r)
		require.NoError(t, err)
		t.Cleanup(func() { _ = answer.Body.Close() })
		require.Equal(t, status, answer.StatusCode)
		return bufio.NewScanner(answer.Body)
	}
	var urls [2]string
	var pages [2]*bufio.Scanner
	for i := range urls {
		urls[i] = strings.Fields(await(t, p.start(t, "todo", "-addr", "127.0.0.1:0", "-nats", c.URL(i)), "Todo:"))[1]
		pages[i] = request(http.MethodGet, urls[i]+"events/All", "", http.StatusOK)
	}
	for i, title := range []string{"milk", "eggs"} {
		request(http.MethodPost, urls[i]+"commands/Add", fmt.Sprintf(`{"Title":%q}`, title), http.StatusNoContent)
		await(t, pages[1-i], title)
	}
	request(http.MethodPost, urls[1]+"commands/Undo", "", http.StatusNoContent)
	await(t, pages[0], "<strong>1</strong> item left")
	assert.Contains(t, p.pawl(t, 0, "log", c.URL(2)+"/todo"), "eggs")
	assert.NoFileExists(t, filepath.Join(string(p), "todo.db"))
}
