//go:build unix

package cli_test

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// steps returns the commands under a heading of the manual's page on damage.
func steps(t *testing.T, heading string) string {
	t.Helper()
	page, err := os.ReadFile("../../docs/damaged-file.md")
	require.NoError(t, err)
	found := regexp.MustCompile("(?s)\n## " + heading + "\n.*?```sh\n(.*?)```").FindSubmatch(page)
	require.NotNil(t, found, heading)
	return string(found[1])
}

// replace changes bytes of app.db in place.
func replace(from, to string) func(folder) {
	return func(f folder) {
		path := filepath.Join(f.dir, "app.db")
		data, err := os.ReadFile(path)
		require.NoError(f.t, err)
		require.True(f.t, bytes.Contains(data, []byte(from)))
		require.NoError(f.t, os.WriteFile(path, bytes.ReplaceAll(data, []byte(from), []byte(to)), 0o600))
	}
}

// zeroPage wipes the page of app.db that has some text.
func zeroPage(text string) func(folder) {
	return func(f folder) {
		data, err := os.ReadFile(filepath.Join(f.dir, "app.db"))
		require.NoError(f.t, err)
		f.sh(fmt.Sprint("dd if=/dev/zero of=app.db bs=4096 count=1 conv=notrunc seek=", bytes.Index(data, []byte(text))/4096))
	}
}

func script(text string) func(folder) { return func(f folder) { f.sh(text) } }

func TestTheManualsRecoveries(t *testing.T) {
	if _, err := exec.LookPath("sqlite3"); err != nil {
		require.Empty(t, os.Getenv("CI"), "sqlite3 is not installed")
		t.Skip("sqlite3 is not installed")
	}
	const (
		closed = "shop -add 3000 -batch 10 app.db"
		// It has 30 commands after the last snapshot, the last of them item 3030 at seq 3031.
		crashed = closed + " && shop -add 30 -crash app.db && sqlite3 app.db 'PRAGMA wal_checkpoint(TRUNCATE)'"
		backup  = "mkdir backups && shop -add 100 -batch 10 app.db && pawl backup app.db backups/monday.db && "
	)
	salvage := []string{"Salvage"}
	for _, c := range []struct {
		name, write string
		damage      func(folder)
		says        string
		starts      bool // the app does, on the damaged file
		steps       []string
		items       int
	}{
		{"flipped history", closed, replace(`item-1505"`, `itex-1505"`), "does not match its checksum", true, salvage, 3000},
		{"flipped tail", crashed, replace(`item-3020"`, `itex-3020"`), "does not match its checksum", false, salvage, 3019},
		{"flipped snapshot", closed, replace(`"Items":3000`, `"Items":3001`), "does not match its checksum", false, salvage, 3000},
		{"missing history", closed, script("sqlite3 app.db 'DELETE FROM commands WHERE seq = 20'"), "follows seq 20, which is missing", true, salvage, 3000},
		{"missing tail", crashed, script("sqlite3 app.db 'DELETE FROM commands WHERE seq = 3021'"), "which is missing", false, salvage, 3019},
		{"zeroed page", closed, zeroPage(`item-1505"`), "malformed", true, salvage, 3000},
		{"zeroed page before the tail", crashed, zeroPage(`item-2505"`), "malformed", true, salvage, 3030},
		{"truncated", closed, script("head -c 100000 app.db > part && mv part app.db"), "cut short", false, salvage, 3000},
		{"zeroed header", backup + closed, script("dd if=/dev/zero of=app.db bs=16 count=1 conv=notrunc"), "its start is damaged", false,
			[]string{"Restore a backup"}, 100},
		{"lost log", closed + " && shop -add 30 -crash app.db", script("mkdir found && mv app.db-wal found/"), "is sound", true,
			[]string{"A lost log"}, 3030},
	} {
		t.Run(c.name, func(t *testing.T) {
			f := newFolder(t)
			f.sh(c.write)
			c.damage(f)
			f.sh(steps(t, "Keep the evidence"))
			evidence := f.sh("cksum damaged/*")

			out, code := f.try("cp -R damaged trial && shop trial/app.db")
			assert.Equal(t, c.starts, code == 0, out)
			out, _ = f.try(steps(t, "Find out what is wrong"))
			assert.Contains(t, out, c.says)

			for _, heading := range c.steps {
				out, _ = f.try(steps(t, heading))
				t.Log(out)
			}
			f.sh("pawl verify app.db")
			assert.Equal(t, c.items, f.items("app.db"))
			f.sh("shop -add 1 -crash app.db && pawl verify app.db")
			assert.Equal(t, c.items+1, f.items("app.db"))
			assert.Equal(t, evidence, f.sh("cksum damaged/*"))
		})
	}
}
