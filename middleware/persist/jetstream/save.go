package jetstream

import (
	"cmp"
	"context"
	"errors"
	"io/fs"
	"iter"
	"slices"

	"github.com/pawl/pawl/middleware/persist/internal/fault"
	"github.com/pawl/pawl/middleware/persist/storage"
	"github.com/pawl/pawl/mvu"
)

// Save implements [storage.Backend]. A snapshot can be larger than a message.
func (db *DB) Save(ctx context.Context, s storage.Snapshot, drop storage.Drop) error {
	return db.save(ctx, s, drop, func(*shelf) bool { return true })
}

// SaveAfter implements [storage.Shared].
func (db *DB) SaveAfter(ctx context.Context, seen []storage.Snapshot, s storage.Snapshot, drop storage.Drop) error {
	return db.save(ctx, s, drop, func(now *shelf) bool {
		return slices.EqualFunc(now.Snapshots, seen, func(a snapshot, b storage.Snapshot) bool { return a.id() == b.SnapshotID })
	})
}

func (db *DB) save(ctx context.Context, s storage.Snapshot, drop storage.Drop, expected func(*shelf) bool) error {
	if err := db.ready(ctx); err != nil {
		return err
	}
	saved, err := db.stow(ctx, &s)
	var gone []snapshot
	if err == nil {
		err = db.update(ctx, func(at moment) (*catalog, error) {
			shelf := at.shelf(s.Store)
			if !expected(shelf) {
				return nil, fault.Errorf(mvu.ErrConflict, "jetstream: another node has saved a snapshot of store %q", s.Store)
			}
			if err := db.checkFloor(at, saved.Blob); err != nil {
				return nil, err
			}
			gone = shelf.put(saved, drop)
			return &catalog{Stores: one(s.Store, shelf), Highest: s.Seq}, nil
		})
	}
	if err != nil {
		db.retract(saved.Blob.ID, err)
		return err
	}
	for _, old := range gone {
		db.discardBlob(old.Blob.ID)
	}
	db.compactIfDue()
	return nil
}

func one(store string, s *shelf) map[string]*shelf { return map[string]*shelf{store: s} }

// stow uploads a snapshot's data.
func (db *DB) stow(ctx context.Context, s *storage.Snapshot) (snapshot, error) {
	b, err := db.upload(ctx, randomName(), s.Data)
	return snapshotOf(s, b), err
}

// checkFloor refuses a blob that took so long to upload that it may be swept away.
func (db *DB) checkFloor(at moment, b blob) error {
	if len(b.Chunks) > 0 && b.Chunks[0] < at.Base.Floor {
		return fault.Errorf(mvu.ErrConflict, "jetstream: journal %q was compacted twice while a snapshot was being saved: try again", db.name)
	}
	return nil
}

// put adds a snapshot, and returns those that go.
func (s *shelf) put(added snapshot, drop storage.Drop) (gone []snapshot) {
	s.Snapshots = slices.DeleteFunc(s.Snapshots, func(old snapshot) bool {
		goes := old.id() == added.id() || slices.Contains(drop.Snapshots, old.id())
		if goes {
			gone = append(gone, old)
		}
		return goes
	})
	s.Snapshots = append(s.Snapshots, added)
	slices.SortFunc(s.Snapshots, func(a, b snapshot) int { return a.id().Compare(b.id()) })
	s.Dropped, s.Deleted = max(s.Dropped, drop.Records), false
	return gone
}

// register lists the stores of records that come before any snapshot. Package
// persist saves one first, so for it this does nothing.
func (db *DB) register(ctx context.Context, known *catalog, records []storage.Record) error {
	unlisted := func(c *catalog) (change *catalog) {
		for i := range records {
			name := records[i].Store
			if s := c.Stores[name]; s != nil && !s.Deleted {
				continue
			}
			if change == nil {
				change = &catalog{Stores: map[string]*shelf{}}
			}
			change.Stores[name] = c.shelf(name)
			change.Stores[name].Deleted = false
		}
		return change
	}
	if unlisted(known) == nil {
		return nil
	}
	err := db.update(ctx, func(at moment) (*catalog, error) { return unlisted(at.catalog), nil })
	if errors.Is(err, mvu.ErrUnknownOutcome) { // but not that of the records
		return fault.Errorf(ErrUnavailable, "jetstream: journal %q was unavailable: try again", db.name)
	}
	return err
}

// Delete implements [storage.Backend]. The store's records no longer count, but
// their bytes stay in the stream until it is next compacted.
func (db *DB) Delete(ctx context.Context, store string) error {
	if err := db.ready(ctx); err != nil {
		return err
	}
	var gone []snapshot
	if err := db.update(ctx, func(at moment) (*catalog, error) {
		if gone = at.shelf(store).Snapshots; at.Stores[store] == nil {
			return nil, nil
		}
		return &catalog{Stores: one(store, &shelf{Dropped: at.head().Last, Deleted: true})}, nil
	}); err != nil {
		return err
	}
	for _, old := range gone {
		db.discardBlob(old.Blob.ID)
	}
	return nil
}

// Advance implements [storage.Backend].
func (db *DB) Advance(ctx context.Context, seq uint64) error {
	if err := db.ready(ctx); err != nil {
		return err
	}
	return db.update(ctx, func(at moment) (*catalog, error) {
		if seq <= at.head().Highest {
			return nil, nil
		}
		return &catalog{Highest: seq}, nil
	})
}

// Fill implements [storage.Backend].
func (db *DB) Fill(ctx context.Context, head storage.Head, entries iter.Seq2[storage.Entry, error]) (err error) {
	if err := db.ready(ctx); err != nil {
		return err
	}
	start, err := db.refresh(ctx, false)
	if err != nil {
		return err
	}
	if err := db.checkEmpty(ctx, start); err != nil {
		return err
	}
	packer := newPacker(db.link)
	change := &catalog{Stores: map[string]*shelf{}, Highest: head.Highest}
	defer func() {
		if err != nil {
			db.retract(packer.ID, err)
			for _, s := range change.Stores {
				for i := 0; s != nil && i < len(s.Snapshots); i++ {
					db.retract(s.Snapshots[i].Blob.ID, err)
				}
			}
		}
	}()
	for e, err := range entries {
		if err = cmp.Or(err, ctx.Err()); err == nil {
			err = db.fillWith(ctx, e, packer, change)
		}
		if err != nil {
			return err
		}
	}
	if change.Base, err = packer.finish(ctx, start); err != nil {
		return err
	}
	change.Base.Last = max(change.Base.Last, head.Last, packer.last)
	for name, last := range packer.based {
		change.Stores[name] = change.shelf(name)
		change.Stores[name].Based = last
	}
	return db.update(ctx, func(at moment) (*catalog, error) {
		if at.at.seq != start.at.seq || at.tip.seq != start.tip.seq {
			return nil, fault.Errorf(fs.ErrExist, "jetstream: journal %q was written to during the import: use a new name, and start the app afterwards", db.name)
		}
		for name := range at.Stores {
			if change.Stores[name] == nil {
				change.Stores[name] = nil
			}
		}
		return change, nil
	})
}

func (db *DB) fillWith(ctx context.Context, e storage.Entry, p *packer, change *catalog) error {
	if e.Record != nil {
		return p.add(ctx, e.Record)
	}
	saved, err := db.stow(ctx, e.Snapshot)
	shelf := change.shelf(e.Snapshot.Store)
	shelf.put(saved, storage.Drop{})
	change.Stores[e.Snapshot.Store], change.Highest = shelf, max(change.Highest, saved.Seq)
	return err
}

func (db *DB) checkEmpty(ctx context.Context, at moment) error {
	names, err := (&view{db, ctx, at}).Stores()
	if err == nil && len(names) > 0 {
		err = fault.Errorf(fs.ErrExist, "jetstream: journal %q already holds data: use a new name", db.name)
	}
	return err
}
