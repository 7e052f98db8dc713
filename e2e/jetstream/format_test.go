package jetstream_test

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"os"
	"strings"
	"testing"

	natsjs "github.com/nats-io/nats.go/jetstream"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/e2e/internal/cluster"
	"github.com/pawl/pawl/middleware/persist"
	"github.com/pawl/pawl/middleware/persist/journal"
	"github.com/pawl/pawl/middleware/persist/storage"
	"github.com/pawl/pawl/mvu"
)

// sample is a stream's settings and messages.
type sample struct {
	Config   natsjs.StreamConfig
	Messages []sampleMessage
}

type sampleMessage struct {
	Seq     uint64
	Subject string
	Data    []byte
}

var sampleKey = bytes.Repeat([]byte{'a'}, 32)

// loadSample creates the stream of a sample, with each message at its own seq.
func loadSample(t *testing.T, c *cluster.Cluster, path string) {
	packed, err := os.ReadFile(path)
	require.NoError(t, err)
	text, err := gzip.NewReader(bytes.NewReader(packed))
	require.NoError(t, err)
	var s sample
	require.NoError(t, json.NewDecoder(text).Decode(&s))

	js := admin(t, c)
	created, err := js.CreateStream(t.Context(), s.Config)
	require.NoError(t, err)
	gap, seq := strings.Replace(s.Config.Subjects[0], ">", "gap", 1), uint64(0)
	publish := func(subject string, data []byte) {
		ack, err := js.Publish(t.Context(), subject, data)
		require.NoError(t, err)
		seq = ack.Sequence
	}
	for _, m := range s.Messages {
		for seq+1 < m.Seq {
			publish(gap, nil)
		}
		publish(m.Subject, m.Data)
	}
	require.NoError(t, created.Purge(t.Context(), natsjs.WithPurgeSubject(gap)))
}

// The sample is never written again: every release has to open it. It is a stream
// as a crash left it, after an import of package persist's own sample and a compaction.
// It has a deleted store, dropped history, a snapshot in several chunks, a batch in a
// blob, a commit to two stores, and changes to the catalog after its checkpoint.
func TestAStreamOfFormat1StillOpens(t *testing.T) {
	c := cluster.Start(t, 1)
	loadSample(t, c, "testdata/format1.json.gz")
	n := join(t, c, 0, persist.Encrypt(sampleKey))
	r, err := journal.NewReader(n.db, journal.Options{Keys: [][]byte{sampleKey}})
	require.NoError(t, err)
	report, err := r.Verify(t.Context())
	require.NoError(t, err)
	assert.Equal(t, journal.Report{Stores: 7, Snapshots: 9, Commands: 9}, report)

	from, to := n.account("from"), n.account("to")
	assert.Equal(t, account{9007199254740990, "Zoë"}, from.State())
	assert.Equal(t, account{3, strings.Repeat("t", 20_000)}, to.State())
	assert.Equal(t, account{40, strings.Repeat("b", 30_000)}, n.account("busy").State())
	assert.Equal(t, account{1, strings.Repeat("g", 70_000)}, n.account("big").State())
	assert.Zero(t, n.account("deleted").State())
	pay(t, to, 1)
	assert.Equal(t, 4, join(t, c, 0, persist.Encrypt(sampleKey)).account("to").State().Balance)
}

func TestARunningNodeStopsAtALaterFormat(t *testing.T) {
	c := cluster.Start(t, 1)
	n := join(t, c, 0)
	s := n.account("x")
	pay(t, s, 1)
	log := strings.Replace(stream(t, c).CachedInfo().Config.Subjects[0], ">", "log", 1)
	_, err := admin(t, c).Publish(t.Context(), log, []byte("P\x02 whatever a later release writes"))
	require.NoError(t, err)

	err = mvu.Dispatch(s, move{By: 10})
	assert.ErrorIs(t, err, storage.ErrNewer)
	assert.ErrorContains(t, err, "has format 2, and this program reads format 1")
	assert.Equal(t, 1, s.State().Balance)
	eventually(t, func() bool { return n.reported(storage.ErrNewer) })
}
