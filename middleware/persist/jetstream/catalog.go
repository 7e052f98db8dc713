package jetstream

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"maps"
	"slices"
	"time"

	"github.com/pawl/pawl/middleware/persist/storage"
)

// minChanges is how many changes the index takes between checkpoints, or more if
// there are more stores. So the work per change does not grow with their number.
const minChanges = 64

// catalog is all of a journal but its log. It does not change once it is built.
// A message of the index holds a whole catalog, or a change: one with only the
// stores that differ, of which a nil one is gone.
type catalog struct {
	Stores  map[string]*shelf `json:"stores,omitempty"`
	Highest uint64            `json:"highest,omitempty"`
	Base    base              `json:"base,omitzero"` // a change leaves it as it is

	at      *message // the last of the index
	changes int      // since the checkpoint
}

// shelf is what the catalog has of one store.
type shelf struct {
	Snapshots []snapshot `json:"snapshots,omitempty"` // oldest first
	// Dropped is the Seq up to which its records no longer count, though they stay
	// in the log until that is compacted.
	Dropped uint64 `json:"dropped,omitempty"`
	// Based is the Seq of its last record in the base.
	Based uint64 `json:"based,omitempty"`
	// Deleted says that it has had no snapshot or record since Delete.
	Deleted bool `json:"deleted,omitempty"`
}

// snapshot is a [storage.Snapshot] whose Data is in a blob. It lists the fields
// itself, so that a change to that type cannot change the format unnoticed.
type snapshot struct {
	Seq            uint64    `json:"seq"`
	Version        int       `json:"version,omitempty"`
	Time           time.Time `json:"time"`
	Count          uint64    `json:"count,omitempty"`
	Bytes          uint64    `json:"bytes,omitempty"`
	CommandSecrets string    `json:"commandSecrets,omitempty"`
	Codec          string    `json:"codec,omitempty"`
	Key            string    `json:"key,omitempty"`
	Secrets        string    `json:"secrets,omitempty"`
	Sum            uint32    `json:"sum"`
	Blob           blob      `json:"blob"`
}

func snapshotOf(s *storage.Snapshot, data blob) snapshot {
	return snapshot{
		Seq: s.Seq, Version: s.Version, Time: s.Time, Count: s.Count, Bytes: s.Bytes, CommandSecrets: s.CommandSecrets,
		Codec: s.Codec, Key: s.Key, Secrets: s.Secrets, Sum: s.Sum, Blob: data,
	}
}

func (s *snapshot) id() storage.SnapshotID { return storage.SnapshotID{Seq: s.Seq, Version: s.Version} }

// of undoes snapshotOf.
func (s *snapshot) of(store string, data []byte) storage.Snapshot {
	return storage.Snapshot{
		Store: store, SnapshotID: s.id(), Time: s.Time, Count: s.Count, Bytes: s.Bytes, CommandSecrets: s.CommandSecrets,
		Payload: storage.Payload{Codec: s.Codec, Key: s.Key, Secrets: s.Secrets, Data: data}, Sum: s.Sum,
	}
}

// base is the records that were still wanted when the log was last compacted, or
// that were imported. The log goes on from there.
type base struct {
	ID       string    `json:"id"`
	Segments []segment `json:"segments,omitempty"`
	Bytes    uint64    `json:"bytes"`
	Last     uint64    `json:"last"`  // the Head.Last that it reaches
	Cut      uint64    `json:"cut"`   // the seq of the last message of the log that it covers
	Total    uint64    `json:"total"` // that message's
	// Floor is a seq before which chunks are swept away unless they are listed.
	Floor uint64 `json:"floor"`
}

type segment struct {
	Last uint64 `json:"last"` // the Seq of its last record
	Blob blob   `json:"blob"`
}

// shelf returns a copy of a store's shelf, which may be changed.
func (c *catalog) shelf(store string) *shelf {
	var s shelf
	if old := c.Stores[store]; old != nil {
		s = *old
		s.Snapshots = slices.Clone(s.Snapshots)
	}
	return &s
}

// checkpoint returns the seq of the first message of the index that c is built from.
func (c *catalog) checkpoint() uint64 { return cmp.Or(c.at.checkpoint, c.at.seq) }

// blobs yields the IDs of the blobs that c lists.
func (c *catalog) blobs(yield func(string) bool) {
	if !yield(c.Base.ID) {
		return
	}
	for _, s := range c.Stores {
		for i := range s.Snapshots {
			if !yield(s.Snapshots[i].Blob.ID) {
				return
			}
		}
	}
}

// apply makes a change to a catalog that nobody else has yet.
func (c *catalog) apply(change *catalog) {
	if c.Stores == nil {
		c.Stores = map[string]*shelf{}
	}
	for name, s := range change.Stores {
		if c.Stores[name] = s; s == nil {
			delete(c.Stores, name)
		}
	}
	c.Highest = max(c.Highest, change.Highest)
	if change.Base.ID != "" {
		c.Base = change.Base
	}
	c.changes++
}

func (c *catalog) clone() *catalog {
	next := *c
	next.Stores = maps.Clone(c.Stores)
	return &next
}

// load returns the catalog as of the index's message last, given an earlier one.
func (db *DB) load(ctx context.Context, known *catalog, last *message) (*catalog, error) {
	if last.seq == known.at.seq {
		return known, nil
	}
	c, seq := known.clone(), known.at.seq
	take := func(m *message) error {
		body, err := db.bodyOf(ctx, m)
		if err != nil {
			return err
		}
		var change catalog
		if json.Unmarshal(body, &change) != nil {
			return db.damaged("message %d is not Pawl's", m.seq)
		}
		if m.checkpoint == 0 {
			c = new(catalog)
		}
		c.apply(&change)
		c.at = m
		return nil
	}
	switch {
	case last.checkpoint == 0:
		seq = last.prev
	case last.checkpoint > seq:
		m, err := db.next(ctx, db.index, last.checkpoint-1)
		if err == nil && m.seq != last.checkpoint {
			err = errNotThere
		}
		if err == nil {
			err = take(m)
		}
		if err != nil {
			return nil, err
		}
		seq = m.seq
	}
	err := db.walk(ctx, db.index, seq, last, take)
	return c, err
}

// update changes the catalog. plan is called with the latest, again if another
// node changes it first, and returns the change, or nil if none is needed.
func (db *DB) update(ctx context.Context, plan func(moment) (*catalog, error)) error {
	ctx, cancel := db.bounded(ctx)
	defer cancel()
	if err := db.acquire(ctx, db.updating); err != nil {
		return err
	}
	defer func() { <-db.updating }()
	for {
		at, err := db.refresh(ctx, false)
		if err != nil {
			return err
		}
		change, err := plan(at)
		if err != nil || change == nil {
			return err
		}
		if err := db.commit(ctx, at.catalog, change); !errors.Is(err, errLost) {
			return err
		}
	}
}

func (db *DB) commit(ctx context.Context, old, change *catalog) (err error) {
	c, m := old.clone(), old.at.successor(nil)
	c.apply(change)
	if old.at.seq == 0 || change.Base.ID != "" || c.changes > max(minChanges, len(c.Stores)) {
		change, c.changes = c, 1
	} else {
		m.checkpoint = old.checkpoint()
	}
	if m.body, err = json.Marshal(change); err != nil {
		return err
	}
	if err := db.fit(ctx, m); err != nil {
		return err
	}
	if err := db.extend(ctx, db.index, m); err != nil {
		return err
	}
	c.at = m
	db.mu.Lock()
	if m.seq > db.catalog.at.seq {
		db.catalog = c
	}
	db.mu.Unlock()
	if m.checkpoint == 0 && m.prev != 0 {
		db.discardIndex(m.seq)
	}
	return nil
}
