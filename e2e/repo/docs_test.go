package repo_test

import (
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// filesOf returns the text of the repository's files with an extension, by path.
func filesOf(t *testing.T, extension string) map[string]string {
	t.Helper()
	files := map[string]string{}
	require.NoError(t, filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
		if err != nil || filepath.Ext(path) != extension || entry.IsDir() {
			return err
		}
		text, err := os.ReadFile(path)
		files[path] = strings.ReplaceAll(string(text), "\r\n", "\n")
		return err
	}))
	require.NotEmpty(t, files)
	return files
}

var (
	goBlock  = regexp.MustCompile("(?ms)^ *```go\n(.*?)^ *```")
	anyBlock = regexp.MustCompile("(?ms)^ *```.*?^ *```|`[^`\n]*`")
	elision  = regexp.MustCompile(`(?m)^\s*\.\.\.\s*$|\n\n`)
	comment  = regexp.MustCompile(`(?m)(^|\s)//.*$`)
	link     = regexp.MustCompile(`\]\(([^):#]*)(?:#([^)]+))?\)`)
	heading  = regexp.MustCompile(`(?m)^#+ (.*)$`)
	notSlug  = regexp.MustCompile(`[^\w -]`)
)

func squeeze(code string) string {
	return strings.Join(strings.Fields(comment.ReplaceAllString(code, "")), " ")
}

// Each paragraph of each Go snippet has to stand in code that is compiled, apart
// from its comments and spacing. A line of "..." marks a cut.
func TestSnippetsAreRealCode(t *testing.T) {
	var source strings.Builder
	for _, code := range filesOf(t, ".go") {
		source.WriteString(squeeze(code) + "\n")
	}
	for path, page := range filesOf(t, ".md") {
		for _, block := range goBlock.FindAllStringSubmatch(page, -1) {
			for _, part := range elision.Split(block[1], -1) {
				if !strings.Contains(source.String(), squeeze(part)) {
					t.Errorf("%s: this is in no Go file; put it in an example or a test:\n%s", path, part)
				}
			}
		}
	}
}

func TestLinksLeadSomewhere(t *testing.T) {
	pages := filesOf(t, ".md")
	for path, page := range pages {
		for _, m := range link.FindAllStringSubmatch(anyBlock.ReplaceAllString(page, ""), -1) {
			target := path
			if m[1] != "" {
				target = filepath.Join(filepath.Dir(path), m[1])
			}
			_, err := os.Stat(target)
			if !assert.NoError(t, err, path) || m[2] == "" {
				continue
			}
			var anchors []string
			for _, h := range heading.FindAllStringSubmatch(pages[target], -1) {
				anchors = append(anchors, strings.ReplaceAll(notSlug.ReplaceAllString(strings.ToLower(h[1]), ""), " ", "-"))
			}
			assert.Contains(t, anchors, m[2], "%s links to %s", path, target)
		}
	}
}
