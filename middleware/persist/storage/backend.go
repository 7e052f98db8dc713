// Package storage is the contract between package persist and the places that
// keep its data. It is for authors of back ends, who check theirs with package
// persisttest. Apps need only its errors.
//
// A back end keeps what it is given, byte for byte, and interprets none of it.
package storage

import (
	"context"
	"errors"
	"iter"
	"time"
)

// Test for these with [errors.Is]: the errors that are returned add the place
// and the remedy.
var (
	// ErrInUse means that another writer has the data open.
	ErrInUse = errors.New("storage: in use")
	// ErrDamaged means that stored data is corrupt or incomplete.
	ErrDamaged = errors.New("storage: damaged")
	// ErrForeign means that a file is not in the format that was asked for.
	ErrForeign = errors.New("storage: not a Pawl file")
	// ErrNewer means that a later version of the app, or of Pawl, wrote the data.
	ErrNewer = errors.New("storage: written by a newer program")
	// ErrKey means that data is encrypted, and its key was not given.
	ErrKey = errors.New("storage: wrong or missing key")
)

// Source is stored data that can be read. Its methods are safe from any goroutine.
type Source interface {
	// View calls fn with the data as it is at one moment, and returns fn's error.
	// It does not hold up writes. The view is valid until fn returns.
	View(ctx context.Context, fn func(View) error) error
	// Close releases the source. Later calls fail; closing twice is harmless.
	Close() error
}

// View is a [Source] at one moment, for use by one goroutine. Callers must not
// change the Data that it returns.
type View interface {
	// Head returns how far the data has got.
	Head() (Head, error)
	// Stores returns, in order, the names that have a snapshot or a record.
	Stores() ([]string, error)
	// Records yields the records that match, in order of Seq. An error ends it.
	Records(Filter) iter.Seq2[Record, error]
	// Snapshots returns a store's snapshots without their Data, oldest first.
	Snapshots(store string) ([]Snapshot, error)
	// Snapshot returns one snapshot whole, or an error that wraps fs.ErrNotExist.
	Snapshot(store string, id SnapshotID) (Snapshot, error)
	// Check examines the back end's own structures, such as pages and indexes,
	// and wraps [ErrDamaged] if they are unsound.
	Check() error
}

// Backend is a [Source] that can be written. Each write is atomic, and durable
// once it returns nil. After an error nothing has changed, unless the error
// wraps mvu.ErrUnknownOutcome. A back end may keep the Data that it is given,
// but not the slice of records.
type Backend interface {
	Source

	// Append adds records, whose Seqs rise and are above after. If Head.Last is
	// not after, another writer got in first, and it wraps mvu.ErrConflict.
	Append(ctx context.Context, after uint64, records []Record) error
	// Save adds a snapshot, in place of any with the same store and ID, and drops
	// the part of that store's history that it makes needless.
	Save(ctx context.Context, snapshot Snapshot, drop Drop) error
	// Delete removes a store's snapshots and records, if it has any.
	Delete(ctx context.Context, store string) error
	// Advance raises Head.Highest to at least seq.
	Advance(ctx context.Context, seq uint64) error
	// Fill loads a back end that holds no store, or else wraps fs.ErrExist. It
	// raises the Head to at least head. The records among the entries are in
	// order of Seq. If entries yields an error, nothing is kept.
	Fill(ctx context.Context, head Head, entries iter.Seq2[Entry, error]) error
}

// Head is how far the data has got. Neither number ever falls, whatever is
// dropped or deleted.
type Head struct {
	Last    uint64 // the Seq of the last record that was appended
	Highest uint64 // the highest Seq of any record, snapshot or Advance
}

// Drop names history of one store that is no longer needed.
type Drop struct {
	Records   uint64 // those up to and including this Seq
	Snapshots []SnapshotID
}

// Entry is a record or a snapshot: exactly one is set.
type Entry struct {
	Record   *Record
	Snapshot *Snapshot
}

// Filter selects records. A field left zero selects all.
type Filter struct {
	Store    string
	Name     string
	From, To uint64    // Seq, both included
	Since    time.Time // included
	Until    time.Time // not included
}

// Match reports whether f selects r.
func (f Filter) Match(r *Record) bool {
	return (f.Store == "" || r.Store == f.Store) &&
		(f.Name == "" || r.Name == f.Name) &&
		r.Seq >= f.From && (f.To == 0 || r.Seq <= f.To) &&
		(f.Since.IsZero() || !r.Time.Before(f.Since)) &&
		(f.Until.IsZero() || r.Time.Before(f.Until))
}
