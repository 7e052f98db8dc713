package jetstream

import (
	"encoding/json"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/middleware/persist/storage"
)

// Streams outlive programs, so these names must not change within a format.
const goldenCatalog = `{
	"stores": {"gone": null, "s": {"dropped": 8, "based": 9, "deleted": true, "snapshots": [{
		"seq": 1, "version": 2, "time": "1970-01-01T00:00:00.000000003Z", "count": 4, "bytes": 5,
		"commandSecrets": "{}", "codec": "c", "key": "k", "secrets": "[]", "sum": 6, "blob": {"id": "a", "chunks": [7]}
	}]}},
	"highest": 10,
	"base": {"id": "b", "segments": [{"last": 11, "blob": {"id": "b", "chunks": [12]}}], "bytes": 13, "last": 14, "cut": 15, "total": 16, "floor": 17}
}`

func TestTheFormatOfTheCatalog(t *testing.T) {
	saved := storage.Snapshot{
		Store: "s", SnapshotID: storage.SnapshotID{Seq: 1, Version: 2}, Time: time.Unix(0, 3).UTC(), Count: 4, Bytes: 5,
		CommandSecrets: "{}", Payload: storage.Payload{Codec: "c", Key: "k", Secrets: "[]", Data: []byte("0")}, Sum: 6,
	}
	want := catalog{
		Stores: map[string]*shelf{
			"gone": nil,
			"s":    {Snapshots: []snapshot{snapshotOf(&saved, blob{"a", []uint64{7}})}, Dropped: 8, Based: 9, Deleted: true},
		},
		Highest: 10,
		Base:    base{ID: "b", Segments: []segment{{11, blob{"b", []uint64{12}}}}, Bytes: 13, Last: 14, Cut: 15, Total: 16, Floor: 17},
	}
	text, err := json.Marshal(want)
	require.NoError(t, err)
	assert.JSONEq(t, goldenCatalog, string(text))

	var got catalog
	require.NoError(t, json.Unmarshal([]byte(goldenCatalog), &got))
	require.Equal(t, want, got)
	assert.Equal(t, saved, got.Stores["s"].Snapshots[0].of("s", saved.Data))
}
