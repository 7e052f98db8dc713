package jetstream

import (
	"errors"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/middleware/persist/storage"
)

// Streams outlive programs, so these bytes must not change within a format.
const golden = "P\x01" + "\x07\x02\x09\x04\x05\x20\x00\x00" + "\x05\x03\x05\x01\x64\x01\x02\x2a" + "\x01s\x03Add\x01c\x01k\x02[]\x02{}"

func TestTheFormatOfABatch(t *testing.T) {
	records := []storage.Record{{
		Seq: 5, Prev: 3, Commit: 5, Cause: 1, Time: time.Unix(0, 100).UTC(), Store: "s", Name: "Add", IsState: true, Version: 2, Sum: 42,
		Payload: storage.Payload{Codec: "c", Key: "k", Secrets: "[]", Data: []byte("{}")},
	}}
	m := &message{seq: 3, id: 7, prev: 2, prevID: 9, after: 4, last: 5, total: 32, body: encodeRecords(records)}
	assert.Equal(t, []byte(golden), m.encode())

	l := new(link)
	back, err := l.decode(stored{seq: 3, data: []byte(golden)})
	require.NoError(t, err)
	assert.Equal(t, m, back)
	got, err := l.decodeRecords(back.body)
	require.NoError(t, err)
	assert.Equal(t, records, got)
	for n := 1; n < len(m.body); n++ {
		_, err := l.decodeRecords(m.body[:n])
		assert.ErrorIs(t, err, storage.ErrDamaged, "cut at %d", n)
	}
}

func TestAMessageOfAnotherFormatIsRefused(t *testing.T) {
	for start, kind := range map[string]error{"P\x02": storage.ErrNewer, "P\x00": storage.ErrDamaged, "Q\x01": storage.ErrDamaged, "Q\x02": storage.ErrDamaged} {
		_, err := new(link).decode(stored{seq: 3, data: []byte(start + golden[2:])})
		assert.ErrorIs(t, err, kind, "%q", start)
	}
}

func FuzzDecode(f *testing.F) {
	f.Add([]byte(golden))
	f.Add([]byte("\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff"))
	f.Fuzz(func(t *testing.T, data []byte) {
		l := new(link)
		m, err := l.decode(stored{seq: 3, data: data})
		if err == nil {
			_, err = l.decodeRecords(m.body)
		}
		if err != nil && !errors.Is(err, storage.ErrNewer) {
			assert.ErrorIs(t, err, storage.ErrDamaged)
		}
	})
}
