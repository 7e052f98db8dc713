//go:build unix

package cli_test

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
	"strconv"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestBesideARunningWriter(t *testing.T) {
	f := newFolder(t)
	app := f.start("shop -add -1 -batch 3 app.db")
	for range 11 {
		require.True(t, app.lines.Scan())
	}
	acknowledged, err := strconv.Atoi(app.lines.Text())
	require.NoError(t, err)
	go func() { _, _ = io.Copy(io.Discard, app.out) }()

	// The follower crosses from history to new commands, and past snapshots, with no gap or repeat.
	var last struct{ Seq int }
	require.NoError(t, json.Unmarshal([]byte(f.sh("pawl log app.db -n 1 --json")), &last))
	end := last.Seq + 2500
	follower := f.start(fmt.Sprint("pawl log app.db -f -s cart --json --to ", end))
	n := 0
	for follower.lines.Scan() {
		var c struct{ Command struct{ N int } }
		require.NoError(t, json.Unmarshal(follower.lines.Bytes(), &c))
		n++
		require.Equal(t, n, c.Command.N)
	}
	assert.Zero(t, follower.wait())
	assert.Equal(t, end-1, n)

	assert.Contains(t, f.sh("pawl stores app.db"), "cart")
	assert.Contains(t, f.sh("pawl snapshot app.db cart"), `"Items"`)
	assert.Contains(t, f.sh("pawl log app.db -s account"), `{"ID":9007199254740993,"Token":"[secret]"}`)
	assert.Contains(t, f.sh("pawl verify app.db"), "is sound")
	f.sh("pawl backup app.db backup.db")
	f.sh("pawl export app.db --reveal | pawl import - imported.db")
	for _, name := range []string{"backup.db", "imported.db"} {
		items := f.items(name)
		assert.GreaterOrEqual(t, items, max(n, acknowledged), name)
		assert.Zero(t, items%3, "%s has half of a commit", name)
	}

	require.NoError(t, app.Process.Kill())
	assert.Equal(t, -1, app.wait(), "the app ended by itself: %s", &app.stderr)
	assert.Contains(t, f.sh("pawl verify app.db"), "is sound")
}

func TestAClosedPipeEndsItQuietly(t *testing.T) {
	f := newFolder(t)
	f.sh("shop -add 20000 -batch 1000 app.db")
	for _, line := range []string{"pawl log app.db", "pawl log app.db --json", "pawl export app.db", "pawl log app.db -f -n 1"} {
		p := f.start(line)
		require.True(t, p.lines.Scan())
		require.NoError(t, p.out.Close())
		assert.Equal(t, 141, p.wait(), line)
		assert.Empty(t, p.stderr.String(), line)
	}
}

func TestAnInterruptLeavesNothingBehind(t *testing.T) {
	f := newFolder(t)
	f.sh("shop -add 5000 -batch 1000 app.db")
	export := f.sh("pawl export app.db --reveal")
	before := f.sh("ls -A")
	for _, signal := range []os.Signal{os.Interrupt, syscall.SIGTERM} {
		follower := f.start("pawl log app.db -f -n 1")
		require.True(t, follower.lines.Scan())

		// This is more than a pipe holds, so the import is under way, and then waits for the rest.
		importer := f.start("pawl import - new.db")
		_, err := io.WriteString(importer.in, export[:len(export)/2])
		require.NoError(t, err)

		for _, p := range []*process{follower, importer} {
			require.NoError(t, p.Process.Signal(signal))
			assert.Equal(t, 130, p.wait())
			assert.Empty(t, p.stderr.String())
		}
		assert.Equal(t, before, f.sh("ls -A"))
	}
}
