package storage

import (
	"context"
	"errors"
)

// ErrTrimmed means that what was asked of a [Shared] back end has since been
// dropped. A new View shows what has taken its place.
var ErrTrimmed = errors.New("storage: trimmed")

// Shared is a [Backend] that providers in several processes write at once. Package
// persist then follows the others' commits, and agrees with them on every state.
type Shared interface {
	Backend

	// Next returns the records that come directly after a Seq, in order and in whole
	// commits: as many as it sees fit, or none if it has heard of none. It may lag,
	// but not behind what its other methods have returned, a conflict included. It
	// leaves none out, whether dropped or not; if it would, it wraps [ErrTrimmed].
	Next(ctx context.Context, after uint64) ([]Record, error)
	// Wait returns once Next may have records of another writer, and at least every
	// few seconds. One goroutine calls it at a time. An error does not end its use.
	Wait(ctx context.Context) error
	// Latest returns a Head.Last that includes every append that returned, in any
	// process, before the call.
	Latest(ctx context.Context) (uint64, error)
	// SaveAfter is Save on condition that the store's snapshots have the IDs of
	// seen. Otherwise it wraps mvu.ErrConflict.
	SaveAfter(ctx context.Context, seen []Snapshot, snapshot Snapshot, drop Drop) error
	// MaxCommand returns the size, in bytes, of the largest command to accept.
	MaxCommand() int
}
