package crash_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/mvu"
)

// withoutRoom runs fn while the kernel lets this process write no file past 100 bytes.
func withoutRoom(t *testing.T, fn func()) {
	var limit syscall.Rlimit
	require.NoError(t, syscall.Getrlimit(syscall.RLIMIT_FSIZE, &limit))
	require.NoError(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: 100, Max: limit.Max}))
	defer func() { require.NoError(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &limit)) }()
	fn()
}

func TestTheKernelRefusesWritesForAWhile(t *testing.T) {
	// The limit holds for a whole process, and this one may be writing a test log.
	const isolatedEnv = "PAWL_CRASH_ISOLATED"
	if os.Getenv(isolatedEnv) == "" {
		cmd := exec.CommandContext(t.Context(), os.Args[0], "-test.v", "-test.run=^"+t.Name()+"$")
		cmd.Env = append(os.Environ(), isolatedEnv+"=1")
		out, err := cmd.CombinedOutput()
		require.NoError(t, err, "%s", out)
		require.Contains(t, string(out), "--- PASS: "+t.Name())
		return
	}
	for _, name := range []string{"app.db", "app.json"} {
		path := filepath.Join(t.TempDir(), name)
		db, err := openFile(path)
		require.NoError(t, err)
		b, err := openBank(db)
		require.NoError(t, err)
		require.NoError(t, b.transfer(0, 1))

		withoutRoom(t, func() { err = b.transfer(0, 2) })
		assert.ErrorContains(t, err, "cannot write")
		assert.NotErrorIs(t, err, mvu.ErrUnknownOutcome)
		assert.Equal(t, 1, b.debits.State()[0].Count)
		assert.Equal(t, 1, audit(t, copyOf(t, path))[0])

		require.NoError(t, b.transfer(0, 2))
		assert.Equal(t, 2, audit(t, copyOf(t, path))[0])
		require.NoError(t, b.Close())
	}
}
