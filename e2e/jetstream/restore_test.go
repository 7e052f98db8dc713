package jetstream_test

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/e2e/internal/cluster"
	"github.com/pawl/pawl/middleware/persist"
	"github.com/pawl/pawl/middleware/persist/jetstream"
	"github.com/pawl/pawl/mvu"
)

// backUp copies the data of a lone server, and returns what puts the copy back.
func backUp(t *testing.T, c *cluster.Cluster) (restore func()) {
	backup := t.TempDir()
	c.Stop(0)
	require.NoError(t, os.CopyFS(backup, os.DirFS(c.Dir(0))))
	c.Restart(t, 0)
	return func() {
		c.Stop(0)
		require.NoError(t, os.RemoveAll(c.Dir(0)))
		require.NoError(t, os.CopyFS(c.Dir(0), os.DirFS(backup)))
		c.Restart(t, 0)
	}
}

func TestServerIsRestoredFromAnOldCopy(t *testing.T) {
	c := cluster.Start(t, 1)
	n := join(t, c, 0)
	s := n.account("x")
	pay(t, s, 1)
	restore := backUp(t, c)
	pay(t, s, 1)

	n.disconnect()
	restore()
	fresh := join(t, c, 0)
	pay(t, fresh.account("x"), 10) // so the stream is as long as it was
	n.Unblock()
	refusesToGoOn(t, n, s, 2)
	assert.Len(t, fresh.records(), 2)
}

func TestServerIsRestoredWhileAWriteWaitsForIt(t *testing.T) {
	c := cluster.Start(t, 1)
	n := join(t, c, 0)
	s := n.account("x")
	pay(t, s, 1)
	restore := backUp(t, c)
	n.account("lost") // the log stays as it is, so the server would take the write

	n.catchUp() // so that nothing is in doubt when the write begins
	release := n.Hold()
	defer release()
	n.disconnect()
	outcome := make(chan error, 1)
	go func() { outcome <- mvu.Dispatch(s, move{By: 1}) }()
	restore()
	n.Unblock()
	release()

	assert.ErrorIs(t, <-outcome, jetstream.ErrRewound)
	assert.Len(t, join(t, c, 0).records(), 1)
}

func TestOnlyTheCatalogHasGoneBackwards(t *testing.T) {
	c := cluster.Start(t, 1)
	n := join(t, c, 0)
	s := n.account("x")
	restore := backUp(t, c)
	n.account("lost")

	n.disconnect()
	restore()
	fresh := join(t, c, 0)
	for i := range 3 { // the first takes the very place of what was lost
		fresh.account(fmt.Sprint("new", i))
	}
	n.Unblock()
	refusesToGoOn(t, n, s, 0)
}

// What a node has dropped stays for a minute, and a restored stream needs it again.
func TestTrimmingSparesARestoredStream(t *testing.T) {
	for name, noticed := range map[string]bool{"AfterItIsNoticed": true, "BeforeItIsNoticed": false} {
		t.Run(name, func(t *testing.T) {
			c := cluster.Start(t, 1)
			n := join(t, c, 0, persist.KeepHistory(0, 0))
			s := n.account("x")
			pay(t, s, 1)
			restore := backUp(t, c)
			for range 3 {
				require.NoError(t, mvu.Dispatch(s, move{By: 1, Memo: strings.Repeat("m", 500_000)}))
			}
			require.NoError(t, s.Close()) // which drops the first snapshot, and has the log compacted

			restore()
			if noticed {
				eventually(t, func() bool { return n.reported(jetstream.ErrRewound) })
			}
			eventually(t, n.Conn.IsConnected)
			require.NoError(t, n.Close())

			restarted := join(t, c, 0)
			assert.Equal(t, 1, restarted.account("x").State().Balance)
			restarted.verify()
		})
	}
}
