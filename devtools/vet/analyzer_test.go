package vet_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"
	"golang.org/x/tools/go/analysis/analysistest"

	"github.com/pawl/pawl/devtools/vet"
)

const modulePath = "github.com/pawl/pawl"

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// casesModule copies testdata into a module that imports this checkout of Pawl
// and has the same requirements, so that it loads with no network.
func casesModule(t *testing.T) string {
	t.Helper()
	dir := t.TempDir()
	require.NoError(t, os.CopyFS(dir, os.DirFS("testdata")))
	root, err := filepath.Abs(filepath.Join("..", ".."))
	require.NoError(t, err)
	mod, err := os.ReadFile(filepath.Join(root, "go.mod"))
	require.NoError(t, err)
	sum, err := os.ReadFile(filepath.Join(root, "go.sum"))
	require.NoError(t, err)

	renamed := strings.Replace(string(mod), modulePath, "example.com/cases", 1)
	mod = fmt.Appendf(nil, "%s\nrequire %s v0.0.0\nreplace %[2]s => %q\n", renamed, modulePath, root)
	require.NoError(t, os.WriteFile(filepath.Join(dir, "go.mod"), mod, 0o600))
	require.NoError(t, os.WriteFile(filepath.Join(dir, "go.sum"), sum, 0o600))
	return dir
}

// Each folder of testdata holds the bad and the good cases of one rule. They
// load together because most of the time goes to the standard library.
func TestAnalyzer(t *testing.T) {
	t.Parallel()
	results := analysistest.Run(t, casesModule(t), vet.Analyzer, "./...")

	folders, err := os.ReadDir("testdata")
	require.NoError(t, err)
	require.Len(t, results, len(folders))
}
