//go:build unix

package cli_test

import (
	"fmt"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestMemoryDoesNotGrowWithTheJournal(t *testing.T) {
	if testing.Short() {
		t.Skip("it writes 330,000 commands")
	}
	lines := []string{
		"log app.db", "log app.db --json", "verify app.db", "backup app.db copy.db",
		"export app.db --reveal -o all.jsonl", "import all.jsonl new.db",
	}
	peaks := func(commands int) (all []int64) {
		f := newFolder(t)
		f.sh(fmt.Sprintf("shop -add %d -batch 1000 app.db", commands))
		for _, line := range lines {
			cmd := f.command(strings.Fields("pawl " + line)...)
			require.NoError(t, cmd.Run(), line)
			all = append(all, int64(cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss)) //nolint:unconvert // it is an int32 on 32-bit systems
		}
		return all
	}
	short, long := peaks(30_000), peaks(300_000)
	for i, line := range lines {
		assert.Less(t, long[i], short[i]*3/2, line)
	}
}
