//go:build unix

// Package cli_test runs the built pawl command beside a real app.
package cli_test

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// TestMain builds pawl and the app, and puts them on the PATH.
func TestMain(m *testing.M) {
	bin, err := os.MkdirTemp("", "pawl-cli")
	if err != nil {
		panic(err)
	}
	defer func() { _ = os.RemoveAll(bin) }()
	if out, err := exec.Command("go", "build", "-o", bin, "github.com/pawl/pawl/cmd/pawl", "./testdata/shop").CombinedOutput(); err != nil {
		panic(fmt.Sprintf("%v: %s", err, out))
	}
	if err := os.Setenv("PATH", bin+string(os.PathListSeparator)+os.Getenv("PATH")); err != nil {
		panic(err)
	}
	m.Run()
}

// A folder is where one test's commands run.
type folder struct {
	t    *testing.T
	dir  string
	user *syscall.Credential // nil for the test's own
}

func newFolder(t *testing.T) folder { return folder{t: t, dir: t.TempDir()} }

func (f folder) command(args ...string) *exec.Cmd {
	ctx, cancel := context.WithTimeout(f.t.Context(), 5*time.Minute) // only to end a hang
	f.t.Cleanup(cancel)
	cmd := exec.CommandContext(ctx, args[0], args[1:]...)
	cmd.Dir, cmd.SysProcAttr = f.dir, &syscall.SysProcAttr{Credential: f.user}
	return cmd
}

// try runs a shell script, and returns all its output and its exit code.
func (f folder) try(script string) (string, int) {
	f.t.Helper()
	cmd := f.command("sh", "-c", script)
	out, err := cmd.CombinedOutput()
	if _, exited := errors.AsType[*exec.ExitError](err); !exited {
		require.NoError(f.t, err)
	}
	return string(out), cmd.ProcessState.ExitCode()
}

func (f folder) sh(script string) string {
	f.t.Helper()
	out, code := f.try(script)
	require.Zero(f.t, code, "%s\n%s", script, out)
	return out
}

// A process is a program that runs while the test goes on.
type process struct {
	*exec.Cmd
	in     io.WriteCloser
	out    io.ReadCloser
	lines  *bufio.Scanner
	stderr bytes.Buffer
}

func (f folder) start(line string) *process {
	f.t.Helper()
	p := &process{Cmd: f.command(strings.Fields(line)...)}
	var inErr, outErr error
	p.in, inErr = p.StdinPipe()
	p.out, outErr = p.StdoutPipe()
	p.lines, p.Stderr = bufio.NewScanner(p.out), &p.stderr
	require.NoError(f.t, errors.Join(inErr, outErr, p.Start()))
	f.t.Cleanup(func() { p.wait() }) // the test's context has killed it
	return p
}

func (p *process) wait() int {
	_ = p.Wait() // the code says it all
	return p.ProcessState.ExitCode()
}

// items returns how many items the app restores from a journal.
func (f folder) items(path string) (n int) {
	f.t.Helper()
	_, err := fmt.Sscanf(f.sh("shop "+path), "restored %d hunter2", &n)
	require.NoError(f.t, err)
	return n
}
