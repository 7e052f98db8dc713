//go:build unix

package cli_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestReadingLeavesNothingBehind(t *testing.T) {
	f := newFolder(t)
	f.sh("shop -add 10 app.db")
	before := f.sh("cksum *")
	f.sh("pawl stores app.db && pawl log app.db && pawl verify app.db && pawl export app.db")
	assert.Equal(t, before, f.sh("cksum *"))
}

func TestAnAppStartsWhileReadersComeAndGo(t *testing.T) {
	f := newFolder(t)
	f.sh("shop app.db")
	f.sh(`(while [ ! -e done ]; do pawl stores app.db >/dev/null || exit; done) & reader=$!
		trap 'touch done' EXIT
		for i in $(seq 15); do shop -add 1 -crash app.db && shop -add 1 app.db || exit; done
		touch done && wait $reader`)
	assert.Equal(t, 30, f.items("app.db"))
}

func TestFollowEndsWhenABackupIsRestored(t *testing.T) {
	f := newFolder(t)
	f.sh("shop -add 1 app.db && pawl backup app.db backup.db && shop -add 1 app.db")
	follower := f.start("pawl log app.db -f -n 1")
	require.True(t, follower.lines.Scan())
	f.sh("mv backup.db app.db")
	assert.NotZero(t, follower.wait())
	assert.Contains(t, follower.stderr.String(), "was replaced")
	assert.Equal(t, 1, f.items("app.db"))
}

// The reader may not write to the folder, while the app, which is root's, may.
func TestReadingFromAReadOnlyFolder(t *testing.T) {
	if os.Geteuid() != 0 {
		t.Skip("only root can run a command as another user")
	}
	f := newFolder(t)
	pawl, err := exec.LookPath("pawl")
	require.NoError(t, err)
	for _, dir := range []string{filepath.Dir(f.dir), f.dir, filepath.Dir(pawl)} {
		require.NoError(t, os.Chmod(dir, 0o755))
	}
	guest := f
	guest.user = &syscall.Credential{Uid: 65534, Gid: 65534}
	f.sh("shop -add 5 app.db && chmod 644 app.db*")
	before := f.sh("cksum *")
	_, code := guest.try("touch new")
	require.NotZero(t, code)
	assert.Contains(t, guest.sh("pawl verify app.db"), "is sound")
	assert.Contains(t, guest.sh("pawl export app.db"), `item-5"`)
	assert.Equal(t, before, f.sh("cksum *"))

	follower := guest.start("pawl log app.db -f -n 1 --json")
	require.True(t, follower.lines.Scan())
	for _, c := range []struct{ run, item string }{{"shop -add 1 app.db", `item-6"`}, {"shop -add 1 -crash app.db", `item-7"`}} {
		f.sh(c.run)
		require.True(t, follower.lines.Scan(), "%s", &follower.stderr)
		assert.Contains(t, follower.lines.Text(), c.item)
	}
	assert.Contains(t, guest.sh("pawl export app.db"), `item-7"`)
}
