package value_test

import (
	"math"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/pawl/pawl/internal/value"
)

func TestRecordNamesTheWrite(t *testing.T) {
	for want, write := range map[string]func(state){
		`Items[1].Title`:    func(s state) { s.Items[1].Title = "x" },
		`Items[0].Due`:      func(s state) { s.Items[0].Due = &time.Time{} },
		`ByID["k"].Tags[0]`: func(s state) { s.ByID["k"].Tags[0] = "x" },
		`ByID["l"]`:         func(s state) { delete(s.ByID, "l") },
		`ByID["new"]`:       func(s state) { s.ByID["new"] = nil },
		`Extra.Tags[0]`:     func(s state) { s.Extra.(item).Tags[0] = "x" },
		`Grid[1][0]`:        func(s state) { s.Grid[1][0]++ },
		`notes[7][0]`:       func(s state) { s.notes[7][0] = "x" },
	} {
		s := sample()
		r := value.Record(s)
		_, written := r.Written()
		require.False(t, written)

		write(s)
		path, _ := r.Written()
		assert.Equal(t, want, path)
		r.Restore()
		assert.Equal(t, sample(), s)
	}
}

func TestRecordSeesAppends(t *testing.T) {
	array := make([]string, 0, 100)
	s := struct{ Clipped, Tags []string }{array[:0:0], array}
	r := value.Record(s)
	longer := append(s.Tags, "x") //nolint:gocritic // the mistake under test
	_, written := r.Written()
	assert.False(t, written)
	path, _ := r.Appended()
	assert.Equal(t, "Tags", path)
	r.Restore()
	assert.Empty(t, longer[0])
}

func TestRecordHidesKeysOfASecret(t *testing.T) {
	s := struct {
		Keys map[string]int `mvu:"secret"`
	}{map[string]int{}}
	r := value.Record(s)
	s.Keys[password] = 1
	path, _ := r.Written()
	assert.Equal(t, "Keys", path)
}

// message has the bookkeeping fields of a generated protobuf message.
type (
	MessageState struct{ info *int }
	message      struct {
		state     MessageState
		Name      string
		sizeCache int32
	}
)

func TestRecordIgnoresWhatIsNotData(t *testing.T) {
	svc, msg := &service{calls: map[string]int{}}, &message{Name: "m"}
	r := value.Record([]any{svc, msg, ring(1, 2), time.Now(), map[float64]float64{math.NaN(): math.NaN()}})
	svc.mu.Lock()
	svc.calls["x"]++
	svc.mu.Unlock()
	msg.state.info, msg.sizeCache = new(1), 3
	path, written := r.Written()
	assert.False(t, written, path)

	assert.False(t, r.Empty())
	assert.True(t, value.Record(item{Title: "a"}).Empty())
	assert.True(t, value.Record(nil).Empty())
}

func TestRecordAtAnyDepth(t *testing.T) {
	first, last := chain(deep)
	r := value.Record(first)
	last.N = 1
	_, written := r.Written()
	assert.True(t, written)
}

func TestRestoreUndoesAnyWrites(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		build := states.Draw(t, "state")
		s := build()
		r, scratch := value.Record(s), s
		writes.Draw(t, "writes")(&scratch)
		if _, written := r.Written(); !written {
			require.Equal(t, build(), s)
		}
		r.Restore()
		require.Equal(t, build(), s)
	})
}
