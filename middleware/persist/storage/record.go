package storage

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"time"
)

// Limits on the encoded form of one value.
const (
	MaxCommandSize = 16 << 20  // bytes
	MaxStateSize   = 256 << 20 // bytes
	MaxDepth       = 1000      // objects and arrays inside one another
)

// Payload is an encoded command or state, with what a tool needs to show it.
type Payload struct {
	Codec   string // the codec's name; empty for JSON
	Key     string // identifies the key that encrypts Data; empty if none does
	Secrets string // JSON that says where the secrets are; empty if there are none
	Data    []byte
}

// Record is one committed command. Its numbers all fit an int64.
type Record struct {
	Seq     uint64
	Prev    uint64    // the Seq of the state that it was applied to, so a gap shows
	Commit  uint64    // the Seq of the last record of its commit
	Cause   uint64    // the Seq of the command whose effect sent it, or zero
	Time    time.Time // in UTC
	Store   string
	Name    string
	IsState bool // the payload is the resulting state, and not the command
	Version int  // of the store, when it was written
	Payload
	Sum uint32 // see Checksum
}

// SnapshotID tells a store's snapshots apart. A migration gives two with one Seq.
type SnapshotID struct {
	Seq     uint64 // the state includes the store's commands up to this one
	Version int    // of the store, when it was written
}

// Compare orders IDs from oldest to newest.
func (id SnapshotID) Compare(other SnapshotID) int {
	return cmp.Or(cmp.Compare(id.Seq, other.Seq), cmp.Compare(id.Version, other.Version))
}

// Snapshot is a store's state at one Seq. Its numbers all fit an int64.
type Snapshot struct {
	Store string
	SnapshotID
	Time time.Time // of the store's last change, in UTC

	// Count and Bytes total the records of the store's whole life until now.
	Count, Bytes uint64
	// CommandSecrets is a JSON object with the Secrets of each of the store's
	// commands that has any, or is empty. It masks records from before a field
	// was tagged.
	CommandSecrets string

	Payload
	Sum uint32 // see Checksum
}

// Checksum returns what Sum should be: the CRC-32C of all the other fields.
func (r *Record) Checksum() uint32 {
	var isState uint64
	if r.IsState {
		isState = 1
	}
	return r.sum(
		[]uint64{r.Seq, r.Prev, r.Commit, r.Cause, uint64(r.Time.UnixNano()), isState, uint64(r.Version)},
		r.Store, r.Name)
}

// Checksum returns what Sum should be: the CRC-32C of all the other fields.
func (s *Snapshot) Checksum() uint32 {
	return s.sum(
		[]uint64{s.Seq, uint64(s.Version), uint64(s.Time.UnixNano()), s.Count, s.Bytes},
		s.Store, s.CommandSecrets)
}

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

func (p *Payload) sum(numbers []uint64, store, label string) uint32 {
	b := make([]byte, 0, 96)
	for _, n := range numbers {
		b = binary.AppendUvarint(b, n)
	}
	for _, s := range [...]string{store, label, p.Codec, p.Key, p.Secrets} {
		b = append(binary.AppendUvarint(b, uint64(len(s))), s...)
	}
	return crc32.Update(crc32.Checksum(b, castagnoli), castagnoli, p.Data)
}

// CheckOrder returns an error unless the records' Seqs rise and are above after,
// as [Backend].Append requires.
func CheckOrder(after uint64, records []Record) error {
	for i := range records {
		if records[i].Seq <= after {
			return fmt.Errorf("storage: a record with seq %d cannot follow seq %d: restart the program to load what is stored", records[i].Seq, after)
		}
		after = records[i].Seq
	}
	return nil
}
