package vet_test

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"golang.org/x/tools/go/analysis/analysistest"

	"github.com/pawl/pawl/devtools/vet"
)

// The golden files, put in place of their sources in a copy of the package, must
// also compile and draw no report. The analyzer fails on a type error.
func TestFixesMatchGoldenFilesThatCompile(t *testing.T) {
	t.Parallel()
	dir := casesModule(t)
	require.NoError(t, os.CopyFS(filepath.Join(dir, "fixed"), os.DirFS(filepath.Join(dir, "fixes"))))
	goldens, err := filepath.Glob(filepath.Join(dir, "fixed", "*.golden"))
	require.NoError(t, err)
	require.NotEmpty(t, goldens)
	expectation := regexp.MustCompile(`// want .*`)
	for _, golden := range goldens {
		source, err := os.ReadFile(golden)
		require.NoError(t, err)
		require.NoError(t, os.WriteFile(strings.TrimSuffix(golden, ".golden"), expectation.ReplaceAll(source, nil), 0o600))
	}

	results := analysistest.RunWithSuggestedFixes(t, dir, vet.Analyzer, "./fixes", "./fixed")
	require.Len(t, results, 2)
}
