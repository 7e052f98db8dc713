// Package wire is the JSON form of records and snapshots, which exports and the
// JSON-file back end share.
package wire

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"time"
	"unicode/utf8"

	"github.com/pawl/pawl/middleware/persist/storage"
)

// Payload holds its data as State or Command where JSON text can carry it
// unchanged, and otherwise as Base64.
type Payload struct {
	Codec   string          `json:"codec,omitempty"`
	Key     string          `json:"key,omitempty"`
	Secrets json.RawMessage `json:"secrets,omitempty"`
	State   json.RawMessage `json:"state,omitempty"`
	Command json.RawMessage `json:"command,omitempty"`
	Base64  []byte          `json:"base64,omitzero"`
}

// Record is a [storage.Record] without its checksum.
type Record struct {
	Seq     uint64    `json:"seq"`
	Prev    uint64    `json:"prev"`
	Commit  uint64    `json:"commit"`
	Cause   uint64    `json:"cause,omitempty"`
	Time    time.Time `json:"time"`
	Store   string    `json:"store,omitempty"`
	Name    string    `json:"name"`
	IsState bool      `json:"isState,omitempty"`
	Version int       `json:"version,omitempty"`
	Payload
}

// Snapshot is a [storage.Snapshot] without its checksum.
type Snapshot struct {
	Store          string          `json:"store,omitempty"`
	Seq            uint64          `json:"seq"`
	Version        int             `json:"version,omitempty"`
	Time           time.Time       `json:"time"`
	Count          uint64          `json:"count,omitempty"`
	Bytes          uint64          `json:"bytes,omitempty"`
	CommandSecrets json.RawMessage `json:"commandSecrets,omitempty"`
	Payload
}

// FromRecord returns the JSON form of r.
func FromRecord(r *storage.Record) Record {
	return Record{r.Seq, r.Prev, r.Commit, r.Cause, r.Time, r.Store, r.Name, r.IsState, r.Version, fromPayload(r.Payload, r.IsState)}
}

// FromSnapshot returns the JSON form of s.
func FromSnapshot(s *storage.Snapshot) Snapshot {
	return Snapshot{s.Store, s.Seq, s.Version, s.Time, s.Count, s.Bytes, json.RawMessage(s.CommandSecrets), fromPayload(s.Payload, true)}
}

func fromPayload(p storage.Payload, isState bool) Payload {
	w := Payload{Codec: p.Codec, Key: p.Key, Secrets: json.RawMessage(p.Secrets)}
	switch {
	case p.Codec != "" || p.Key != "" || len(p.Data) == 0 || !utf8.Valid(p.Data) || !bytes.Equal(compact(p.Data), p.Data):
		w.Base64 = append([]byte{}, p.Data...)
	case isState:
		w.State = p.Data
	default:
		w.Command = p.Data
	}
	return w
}

// compact returns JSON without its white space, or nil if it is not JSON.
func compact(data []byte) []byte {
	var b bytes.Buffer
	if json.Compact(&b, data) != nil {
		return nil
	}
	return b.Bytes()
}

// Stored checks w, and returns it as a record with its checksum.
func (w *Record) Stored() (storage.Record, error) {
	p, err := w.stored(w.IsState)
	r := storage.Record{
		Seq: w.Seq, Prev: w.Prev, Commit: w.Commit, Cause: w.Cause, Time: w.Time.UTC(),
		Store: w.Store, Name: w.Name, IsState: w.IsState, Version: w.Version, Payload: p,
	}
	r.Sum = r.Checksum()
	switch {
	case w.Name == "":
		err = errors.New(`"name" is missing`)
	case w.Prev >= w.Seq || w.Commit < w.Seq:
		err = errors.New(`"seq" must be above "prev", and at most "commit"`)
	}
	return r, cmp.Or(err, check(w.Store, w.Time, w.Version, w.Commit, w.Cause))
}

// Stored checks w, and returns it as a snapshot with its checksum.
func (w *Snapshot) Stored() (storage.Snapshot, error) {
	p, err := w.stored(true)
	s := storage.Snapshot{
		Store: w.Store, SnapshotID: storage.SnapshotID{Seq: w.Seq, Version: w.Version}, Time: w.Time.UTC(),
		Count: w.Count, Bytes: w.Bytes, CommandSecrets: string(compact(w.CommandSecrets)), Payload: p,
	}
	s.Sum = s.Checksum()
	return s, cmp.Or(err, check(w.Store, w.Time, w.Version, w.Seq, w.Count, w.Bytes))
}

func (w *Payload) stored(isState bool) (storage.Payload, error) {
	p := storage.Payload{Codec: w.Codec, Key: w.Key, Secrets: string(compact(w.Secrets)), Data: w.Base64}
	field, text, other := "command", w.Command, w.State
	if isState {
		field, text, other = "state", w.State, w.Command
	}
	if other != nil || (text == nil) == (w.Base64 == nil) {
		return p, fmt.Errorf(`there must be either %q or "base64"`, field)
	}
	if text != nil {
		p.Data = compact(text)
	}
	return p, nil
}

// MaxNumber bounds what is read. It leaves a Seq room to rise within an int64.
const MaxNumber = 1 << 62

func check(store string, at time.Time, version int, numbers ...uint64) error {
	switch {
	case store == "":
		return errors.New("the store's name is missing")
	case !time.Unix(0, at.UnixNano()).Equal(at):
		return errors.New(`"time" is missing, or is not between the years 1678 and 2261`)
	case version < 0 || version > math.MaxInt32:
		return errors.New(`"version" is out of range`)
	}
	for _, n := range numbers {
		if n > MaxNumber {
			return fmt.Errorf("the number %d is out of range", n)
		}
	}
	return nil
}
