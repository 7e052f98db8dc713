package jetstream

import (
	"context"
	"errors"
	"time"

	"github.com/pawl/pawl/middleware/persist/storage"
	"github.com/pawl/pawl/mvu"
)

const (
	// grace is how long trimmed messages stay for those who are reading them.
	grace = time.Minute
	// The log is compacted once it is larger than minLog and than the base, so the
	// work per record is bounded.
	minLog = 1 << 20
)

// chore has the janitor do something in a while, given the journal as it is then.
// A stream that has gone back to an older copy needs what had been dropped since, so
// a chore removes nothing that the moment refers to.
func (db *DB) chore(d time.Duration, do func(context.Context, moment) error) {
	db.janitor.later(d, func(ctx context.Context) error {
		if err := db.abandoned(); err != nil {
			return err
		}
		at, err := db.refresh(ctx, false)
		if err != nil {
			return err
		}
		return do(ctx, at)
	})
}

func (db *DB) discardBlob(id string) {
	if id == "" {
		return
	}
	db.chore(grace, func(ctx context.Context, at moment) error {
		for listed := range at.blobs {
			if listed == id {
				return nil
			}
		}
		return db.purge(ctx, purge{Subject: db.blobs + id})
	})
}

func (db *DB) discardIndex(before uint64) {
	db.chore(grace, func(ctx context.Context, at moment) error {
		return db.purgeBefore(ctx, db.index, min(before, at.checkpoint()))
	})
}

func (db *DB) discardLog(before uint64) {
	db.chore(grace, func(ctx context.Context, at moment) error {
		return db.purgeBefore(ctx, db.log, min(before, at.Base.Cut))
	})
}

// retract discards the blob of a write that failed, unless it may yet take effect.
func (db *DB) retract(id string, failure error) {
	if !errors.Is(failure, mvu.ErrUnknownOutcome) {
		db.discardBlob(id)
	}
}

func (m moment) isDue() bool { return m.tip.total > m.Base.Total+max(minLog, m.Base.Bytes) }

func (db *DB) compactIfDue() {
	if db.known().isDue() {
		db.chore(0, db.compact)
	}
}

// compact moves the records that are still wanted into a new base, so that the log
// can be cut. A batch mixes stores, and a quiet or unopened store never drops its
// records, so without this one of them would pin the whole log.
func (db *DB) compact(ctx context.Context, start moment) error {
	if !start.isDue() {
		return nil
	}
	packer := newPacker(db.link)
	if err := db.rebase(ctx, start, packer); err != nil {
		db.retract(packer.ID, err)
		if errors.Is(err, mvu.ErrConflict) || errors.Is(err, storage.ErrTrimmed) { // another node has done it
			return nil
		}
		return err
	}
	db.discardLog(start.tip.seq) // the last stays, to be expected by the next
	db.discardBlob(start.Base.ID)
	if floor := start.Base.Cut; floor != 0 {
		db.chore(grace, func(ctx context.Context, at moment) error { return db.sweep(ctx, at, min(floor, at.Base.Floor)) })
	}
	return nil
}

func (db *DB) rebase(ctx context.Context, start moment, p *packer) error {
	for r, err := range (&view{db, ctx, start}).Records(storage.Filter{}) {
		if err == nil {
			err = p.add(ctx, &r)
		}
		if err != nil {
			return err
		}
	}
	base, err := p.finish(ctx, start)
	if err != nil {
		return err
	}
	return db.update(ctx, func(at moment) (*catalog, error) {
		if at.Base.ID != start.Base.ID {
			return nil, mvu.ErrConflict
		}
		change := &catalog{Stores: map[string]*shelf{}, Base: base}
		for name, s := range at.Stores {
			if s.Deleted && p.based[name] == 0 && s.Dropped <= base.Last {
				change.Stores[name] = nil
				continue
			}
			change.Stores[name] = at.shelf(name)
			change.Stores[name].Based = p.based[name]
		}
		return change, nil
	})
}

// sweep removes the blobs from before floor that the catalog does not list: those
// of compacted batches and old checkpoints, and those that a crash left behind.
// None of them can be listed later: see checkFloor.
func (db *DB) sweep(ctx context.Context, at moment, floor uint64) error {
	var info struct {
		State struct{ Subjects map[string]uint64 }
	}
	if err := db.retry(ctx, func(ctx context.Context) error {
		return db.call(ctx, "STREAM.INFO", map[string]string{"subjects_filter": db.blobs + "*"}, &info)
	}); err != nil {
		return err
	}
	for id := range at.blobs {
		delete(info.State.Subjects, db.blobs+id)
	}
	for subject := range info.State.Subjects {
		if err := db.purgeBefore(ctx, subject, floor); err != nil {
			return err
		}
	}
	return nil
}

// packer uploads records as a base.
type packer struct {
	base
	link    *link
	pending []byte
	last    uint64            // the Seq of the last record
	based   map[string]uint64 // and of each store's
}

func newPacker(l *link) *packer {
	return &packer{base: base{ID: randomName()}, link: l, based: map[string]uint64{}}
}

func (p *packer) add(ctx context.Context, r *storage.Record) error {
	p.pending, p.last, p.based[r.Store] = appendRecord(p.pending, r), r.Seq, r.Seq
	if len(p.pending) < maxChunk/2 {
		return nil
	}
	return p.flush(ctx)
}

func (p *packer) flush(ctx context.Context) error {
	if len(p.pending) == 0 {
		return nil
	}
	b, err := p.link.upload(ctx, p.ID, p.pending)
	p.Segments, p.Bytes, p.pending = append(p.Segments, segment{p.last, b}), p.Bytes+uint64(len(p.pending)), p.pending[:0]
	return err
}

// finish returns a base that takes the place of the journal's records up to at.
func (p *packer) finish(ctx context.Context, at moment) (base, error) {
	err := p.flush(ctx)
	p.Last, p.Cut, p.Total, p.Floor = at.head().Last, at.tip.seq, at.tip.total, at.Base.Cut
	return p.base, err
}
