// Package pawlvet_test builds the pawlvet command and runs it on a user's module.
package pawlvet_test

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const modulePath = "github.com/pawl/pawl"

// A module is a copy of testdata that imports this checkout of Pawl.
type module struct {
	t   *testing.T
	dir string
}

func newModule(t *testing.T, root string) module {
	t.Helper()
	m := module{t, t.TempDir()}
	require.NoError(t, os.CopyFS(m.dir, os.DirFS("testdata")))
	m.write("go.mod", fmt.Sprintf("module example.com/app\n\ngo 1.26.0\n\nrequire %s v0.0.0\n\nreplace %[1]s => %q\n", modulePath, root))
	return m
}

func (m module) write(name, text string) {
	m.t.Helper()
	require.NoError(m.t, os.WriteFile(filepath.Join(m.dir, name), []byte(text), 0o600))
}

func (m module) run(name string, args ...string) (output string, status int) {
	m.t.Helper()
	cmd := exec.CommandContext(m.t.Context(), name, args...)
	cmd.Dir, cmd.Env = m.dir, append(os.Environ(), "GOWORK=off")
	out, err := cmd.CombinedOutput()
	if _, exited := errors.AsType[*exec.ExitError](err); !exited {
		require.NoError(m.t, err)
	}
	return string(out), cmd.ProcessState.ExitCode()
}

// faults returns file:line for each line under dir that is marked as one.
func faults(t *testing.T, dir string) []string {
	t.Helper()
	var marked []string
	require.NoError(t, filepath.WalkDir(dir, func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		source, err := os.ReadFile(path)
		for i, line := range strings.Split(string(source), "\n") {
			if strings.HasSuffix(strings.TrimSpace(line), "// fault") {
				marked = append(marked, fmt.Sprintf("%s:%d", entry.Name(), i+1))
			}
		}
		return err
	}))
	require.NotEmpty(t, marked)
	return marked
}

var position = regexp.MustCompile(`(\w+\.go:\d+):\d+: `)

func reported(output string) []string {
	var lines []string
	for _, match := range position.FindAllStringSubmatch(output, -1) {
		lines = append(lines, match[1])
	}
	return lines
}

func TestPawlvet(t *testing.T) {
	root, err := filepath.Abs(filepath.Join("..", ".."))
	require.NoError(t, err)
	pawlvet := filepath.Join(t.TempDir(), "pawlvet.exe")
	output, status := module{t, root}.run("go", "build", "-o", pawlvet, "./cmd/pawlvet")
	require.Zero(t, status, output)

	t.Run("reports the faults of a program and nothing else", func(t *testing.T) {
		output, status := newModule(t, root).run(pawlvet, "./chat/...")
		assert.ElementsMatch(t, faults(t, "testdata/chat"), reported(output), output)
		assert.Equal(t, 3, status)
	})

	t.Run("reports the same through go vet", func(t *testing.T) {
		output, status := newModule(t, root).run("go", "vet", "-vettool="+pawlvet, "./chat/...")
		assert.ElementsMatch(t, faults(t, "testdata/chat"), reported(output), output)
		assert.Equal(t, 1, status)
	})

	t.Run("append, undo, append again", func(t *testing.T) {
		m := newModule(t, root)
		output, _ := m.run("go", "run", "./playlist")
		require.Equal(t, "[second]\n", output, "the second append overwrites the undone state")

		output, status := m.run(pawlvet, "./playlist")
		assert.Contains(t, output, "main.go:26:12: reducer appends to p.Songs, whose spare capacity is shared with other states")
		assert.Equal(t, 3, status)

		output, status = m.run(pawlvet, "-fix", "./playlist")
		require.Zero(t, status, output)
		output, _ = m.run("go", "run", "./playlist")
		assert.Equal(t, "[first]\n", output)

		output, status = m.run(pawlvet, "./playlist")
		assert.Empty(t, output)
		assert.Zero(t, status)
	})

	t.Run("blames a dependency only for what it is sure to do", func(t *testing.T) {
		m := newModule(t, root)
		m.write("deck/cards/go.mod", "module example.com/cards\n\ngo 1.26.0\n")
		output, status := m.run("go", "mod", "edit", "-require=example.com/cards@v1.0.0", "-replace=example.com/cards=./deck/cards")
		require.Zero(t, status, output)
		output, _ = m.run(pawlvet, "./deck")
		assert.ElementsMatch(t, faults(t, "testdata/deck"), reported(output), output)
	})

	t.Run("fails on code that does not compile", func(t *testing.T) {
		m := newModule(t, root)
		m.write("broken.go", "package app\n\nvar _ = missing\n")
		output, status := m.run(pawlvet, ".")
		assert.Contains(t, output, "undefined: missing")
		assert.Equal(t, 1, status)
	})
}
