package jetstream_test

import (
	"io/fs"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	natsjs "github.com/nats-io/nats.go/jetstream"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/e2e/internal/cluster"
	"github.com/pawl/pawl/middleware/persist/jetstream"
	"github.com/pawl/pawl/middleware/persist/storage"
)

func TestOpenChecksTheStream(t *testing.T) {
	c := cluster.Start(t, 1)
	js, nc := admin(t, c), c.Connect(t, 0).Conn
	_, err := jetstream.OpenReader(t.Context(), nc, nameOf(t))
	assert.ErrorIs(t, err, fs.ErrNotExist)
	_, err = jetstream.Open(t.Context(), nc, nameOf(t), jetstream.Replicas(3))
	assert.ErrorContains(t, err, "cannot create stream")
	require.NoError(t, join(t, c, 0).Close())
	_, err = jetstream.Open(t.Context(), nc, nameOf(t), jetstream.Replicas(3))
	assert.ErrorContains(t, err, "set num_replicas to at least 3")

	sound := stream(t, c).CachedInfo().Config
	for _, bad := range []struct {
		change func(*natsjs.StreamConfig)
		kind   error
		text   string
	}{
		{func(c *natsjs.StreamConfig) { c.MaxAge = time.Hour }, jetstream.ErrUnsuitable, "set max_age to 0"},
		{func(c *natsjs.StreamConfig) { c.Storage = natsjs.MemoryStorage }, jetstream.ErrUnsuitable, "set storage to file"},
		{func(c *natsjs.StreamConfig) { c.Retention = natsjs.InterestPolicy }, jetstream.ErrUnsuitable, "set retention to limits"},
		{func(c *natsjs.StreamConfig) { c.MaxMsgs, c.Discard = 9, natsjs.DiscardOld }, jetstream.ErrUnsuitable, "set discard to new"},
		{func(c *natsjs.StreamConfig) { c.MaxMsgsPerSubject = 9 }, jetstream.ErrUnsuitable, "set max_msgs_per_subject"},
		{func(c *natsjs.StreamConfig) { c.PersistMode = natsjs.AsyncPersistMode }, jetstream.ErrUnsuitable, "set persist_mode"},
		{func(c *natsjs.StreamConfig) { c.MaxMsgSize = 100 }, jetstream.ErrUnsuitable, "set max_msg_size"},
		{func(c *natsjs.StreamConfig) { c.RePublish = nil }, jetstream.ErrUnsuitable, "set republish"},
		{func(c *natsjs.StreamConfig) { c.AllowDirect = false }, jetstream.ErrUnsuitable, "set allow_direct to true"},
		{func(c *natsjs.StreamConfig) { c.Metadata = nil }, storage.ErrForeign, "not a Pawl journal"},
		{func(c *natsjs.StreamConfig) { c.Metadata = map[string]string{"pawl.format": "2", "pawl.epoch": "e"} }, storage.ErrNewer, `format "2"`},
	} {
		config := sound
		bad.change(&config)
		require.NoError(t, js.DeleteStream(t.Context(), config.Name))
		_, err := js.CreateStream(t.Context(), config)
		require.NoError(t, err)
		_, err = jetstream.Open(t.Context(), nc, nameOf(t))
		assert.ErrorIs(t, err, bad.kind)
		assert.ErrorContains(t, err, bad.text)
	}
}

func TestOpenNeedsJetStream(t *testing.T) {
	c := cluster.Start(t, 1, func(o *server.Options) { o.JetStream = false })
	_, err := jetstream.Open(t.Context(), c.Connect(t, 0).Conn, "x")
	assert.ErrorIs(t, err, jetstream.ErrUnsuitable)
	assert.ErrorContains(t, err, "start nats-server with -js")
}
