package jetstream

import (
	"context"
	"errors"
	"io/fs"
	"iter"
	"maps"
	"slices"

	"github.com/pawl/pawl/middleware/persist/internal/fault"
	"github.com/pawl/pawl/middleware/persist/storage"
)

// View implements [storage.Source]. What is trimmed meanwhile stays readable for a
// minute, or until the node that trimmed it closes. After that, reading it fails
// with [storage.ErrTrimmed].
func (db *DB) View(ctx context.Context, fn func(storage.View) error) error {
	if err := db.ready(ctx); err != nil {
		return err
	}
	at, err := db.refresh(ctx, false)
	if err != nil {
		return err
	}
	return fn(&view{db, ctx, at})
}

type view struct {
	db  *DB
	ctx context.Context
	moment
}

func (v *view) Head() (storage.Head, error) { return v.head(), nil }

func (v *view) Stores() (names []string, err error) {
	for name, s := range v.catalog.Stores {
		holds := len(s.Snapshots) > 0
		if !holds && !s.Deleted {
			for _, err := range v.Records(storage.Filter{Store: name}) {
				if err != nil {
					return nil, err
				}
				holds = true
				break
			}
		}
		if holds {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	return names, nil
}

func (v *view) Snapshots(store string) (all []storage.Snapshot, err error) {
	for _, s := range v.shelf(store).Snapshots {
		all = append(all, s.of(store, nil))
	}
	return all, nil
}

func (v *view) Snapshot(store string, id storage.SnapshotID) (storage.Snapshot, error) {
	for _, s := range v.shelf(store).Snapshots {
		if s.id() == id {
			data, err := v.db.download(v.ctx, s.Blob)
			return s.of(store, data), v.explain(err)
		}
	}
	return storage.Snapshot{}, fault.Errorf(fs.ErrNotExist, "jetstream: there is no snapshot of store %q at seq %d", store, id.Seq)
}

// Check reads the base and the whole log, which shows any gap in them.
func (v *view) Check() error {
	for _, err := range v.Records(storage.Filter{}) {
		if err != nil {
			return err
		}
	}
	return nil
}

func (v *view) Records(f storage.Filter) iter.Seq2[storage.Record, error] {
	return func(yield func(storage.Record, error) bool) {
		err := v.read(f, func(batch []storage.Record) error {
			for i := range batch {
				r := &batch[i]
				if f.To != 0 && r.Seq > f.To {
					return errStop
				}
				if s := v.catalog.Stores[r.Store]; (s == nil || r.Seq > s.Dropped) && f.Match(r) && !yield(*r, nil) {
					return errStop
				}
			}
			return nil
		})
		if err != nil && !errors.Is(err, errStop) {
			yield(storage.Record{}, v.explain(err))
		}
	}
}

// read passes to visit, in order, the batches that may have records that match.
func (v *view) read(f storage.Filter, visit func([]storage.Record) error) error {
	after, based := max(f.From, 1)-1, v.Base.Last
	if f.Store != "" {
		s := v.catalog.Stores[f.Store]
		if s == nil {
			return nil
		}
		after, based = max(after, s.Dropped), s.Based
	}
	for _, segment := range v.Base.Segments {
		if after >= based || segment.Last <= after {
			continue
		}
		body, err := v.db.download(v.ctx, segment.Blob)
		if err != nil {
			return err
		}
		batch, err := v.db.decodeRecords(body)
		if err == nil {
			err = visit(batch)
		}
		if err != nil {
			return err
		}
		after = segment.Last
	}
	return v.readLog(f.Store, max(after, v.Base.Last), visit)
}

func (v *view) readLog(store string, after uint64, visit func([]storage.Record) error) (err error) {
	db := v.db
	if store != "" {
		db.mu.Lock()
		after = db.census.skip(store, after)
		db.mu.Unlock()
	}
	if v.tip.last <= after {
		return nil
	}
	seq := v.Base.Cut
	if after > v.Base.Last {
		if seq, err = db.locate(v.ctx, after, seq, v.tip); err != nil {
			return err
		}
	}
	seen := census{after: after, last: v.tip.last, stores: map[string]uint64{}}
	if err := db.scan(v.ctx, seq, v.tip, func(m *message) error {
		batch, err := db.recordsOf(v.ctx, m)
		if err != nil {
			return err
		}
		for i := range batch {
			seen.stores[batch[i].Store] = batch[i].Seq
		}
		return visit(batch)
	}); err != nil {
		return err
	}
	db.mu.Lock()
	defer db.mu.Unlock()
	db.census.merge(seen)
	return nil
}

// explain tells a message that has been trimmed since the view began from one that
// should be there.
func (v *view) explain(err error) error {
	if !errors.Is(err, errNotThere) {
		return err
	}
	now, err := v.db.refresh(v.ctx, false)
	switch {
	case err != nil:
		return err
	case now.at.seq == v.at.seq:
		return v.db.damaged("messages have been removed from stream %s", v.db.stream)
	}
	return fault.Errorf(storage.ErrTrimmed, "jetstream: journal %q was trimmed while it was being read: try again", v.db.name)
}

// census is the Seq of each store's last record within a stretch of the log. It
// spares each quiet store that opens a search through the others' records.
type census struct {
	after, last uint64
	stores      map[string]uint64
}

// skip returns a Seq, no lower than after, up to which the store has no further record.
func (c *census) skip(store string, after uint64) uint64 {
	if c.after <= after && c.stores[store] <= after {
		return max(after, c.last)
	}
	return after
}

func (c *census) merge(other census) {
	switch {
	case other.last < c.last:
	case c.stores == nil || other.after > c.last:
		*c = other
	default:
		c.after, c.last = min(c.after, other.after), other.last
		maps.Copy(c.stores, other.stores)
	}
}
