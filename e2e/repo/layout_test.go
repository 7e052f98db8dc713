// Package repo_test checks the repository itself: its imports and its manual.
package repo_test

import (
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const (
	root   = "../.."
	module = "github.com/pawl/pawl/"
)

// layers is the table in docs/architecture.md, from the bottom up. A package
// belongs to the longest prefix that it has.
var layers = [][]string{
	{"internal"},
	{"mvu"},
	{"internal/guard", "internal/peer", "mvu/mvutest", "mvu/immutable", "mvu/task"},
	{"middleware/persist"},
	{"middleware"},
	{"bind"},
	{"devtools"},
	{"examples", "cmd"},
}

func layerOf(t *testing.T, pkg string) int {
	t.Helper()
	layer, longest := -1, 0
	for i, prefixes := range layers {
		for _, prefix := range prefixes {
			if strings.HasPrefix(pkg+"/", module+prefix+"/") && len(prefix) > longest {
				layer, longest = i, len(prefix)
			}
		}
	}
	require.NotEqual(t, -1, layer, "%s is in no layer", pkg)
	return layer
}

func goList(t *testing.T, args ...string) []string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), "go", append([]string{"list"}, args...)...)
	cmd.Dir = root
	out, err := cmd.Output()
	require.NoError(t, err)
	return strings.Split(strings.TrimSpace(string(out)), "\n")
}

func TestImportsPointDown(t *testing.T) {
	for _, line := range goList(t, "-f", `{{.ImportPath}} {{join .Imports " "}}`, "./...") {
		words := strings.Fields(line)
		for _, imported := range words[1:] {
			if strings.HasPrefix(imported, module) {
				assert.LessOrEqual(t, layerOf(t, imported), layerOf(t, words[0]), "%s imports %s", words[0], imported)
			}
		}
	}
}

func TestCoreLinksNoOtherModule(t *testing.T) {
	modules := goList(t, "-deps", "-f", "{{with .Module}}{{.Path}}{{end}}", "./mvu", "./mvu/task")
	assert.Equal(t, []string{strings.TrimSuffix(module, "/")}, slices.Compact(modules))
}
