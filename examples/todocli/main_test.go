package main

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"go.uber.org/goleak"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func TestSession(t *testing.T) {
	db := filepath.Join(t.TempDir(), "my list.db")
	for _, step := range []struct {
		args           string
		code           int
		stdout, stderr string
	}{
		{"list", 0, "Nothing to do.\n", ""},
		{"add buy milk", 0, "  1 [ ] buy milk\n", ""},
		{"add -- -v\x1b[2J", 0, "  1 [ ] buy milk\n  2 [ ] -v?[2J\n", ""},
		{"rm 2", 0, "  1 [ ] buy milk\n", ""},
		{"done 1 -v", 0, "  1 [x] buy milk\n", `"command": "Mark"`},
		{"done 2", 1, "", "todocli: no such item: 2 is not an id in the list\n"},
		{"add", 1, "", "it is blank"},
		{"rm milk", 2, "", `rm takes one id, as list shows them, and not "milk"`},
		{"list all", 2, "", `"list all" is not a command`},
		{"", 2, "", "usage:"},
		{"-h", 0, usage, ""},
		{"list", 0, "  1 [x] buy milk\n", ""},
	} {
		var stdout, stderr strings.Builder
		code := run(append([]string{"-db", db}, strings.Fields(step.args)...), &stdout, &stderr)
		assert.Equal(t, step.code, code, step.args)
		assert.Equal(t, step.stdout, stdout.String(), step.args)
		assert.Contains(t, stderr.String(), step.stderr, step.args)
		assert.Equal(t, step.stderr == "", stderr.Len() == 0, step.args)
	}
}
