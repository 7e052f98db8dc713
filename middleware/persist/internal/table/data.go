// Package table is a back end in memory, on which the memory and JSON-file back
// ends are built.
package table

import (
	"cmp"
	"io/fs"
	"iter"
	"maps"
	"slices"

	"github.com/pawl/pawl/middleware/persist/internal/fault"
	"github.com/pawl/pawl/middleware/persist/storage"
)

// Data is a whole journal. What it refers to never changes, though Log may be
// appended to by the one back end that owns it.
type Data struct {
	Position storage.Head
	Log      []storage.Record              // in order of Seq
	Saved    map[string][]storage.Snapshot // by store, oldest first
}

// Head implements [storage.View].
func (d Data) Head() (storage.Head, error) { return d.Position, nil }

// Stores implements [storage.View].
func (d Data) Stores() ([]string, error) {
	names := map[string]bool{}
	for name := range d.Saved {
		names[name] = true
	}
	for i := range d.Log {
		names[d.Log[i].Store] = true
	}
	return slices.Sorted(maps.Keys(names)), nil
}

// Records implements [storage.View].
func (d Data) Records(f storage.Filter) iter.Seq2[storage.Record, error] {
	return func(yield func(storage.Record, error) bool) {
		i, _ := slices.BinarySearchFunc(d.Log, f.From, func(r storage.Record, seq uint64) int { return cmp.Compare(r.Seq, seq) })
		for ; i < len(d.Log); i++ {
			if f.Match(&d.Log[i]) && !yield(d.Log[i], nil) {
				return
			}
		}
	}
}

// Snapshots implements [storage.View].
func (d Data) Snapshots(store string) ([]storage.Snapshot, error) {
	all := slices.Clone(d.Saved[store])
	for i := range all {
		all[i].Data = nil
	}
	return all, nil
}

// Snapshot implements [storage.View].
func (d Data) Snapshot(store string, id storage.SnapshotID) (storage.Snapshot, error) {
	for _, s := range d.Saved[store] {
		if s.SnapshotID == id {
			return s, nil
		}
	}
	return storage.Snapshot{}, fault.Errorf(fs.ErrNotExist, "storage: there is no snapshot of store %q at seq %d", store, id.Seq)
}

// Check implements [storage.View]. Data in memory has no structures to decay.
func (Data) Check() error { return nil }

// Add adds an entry to data that nobody else has yet. It leaves Log unsorted if
// the records come out of order.
func (d *Data) Add(e storage.Entry) {
	if r := e.Record; r != nil {
		d.Log = append(d.Log, *r)
		d.Raise(storage.Head{Last: r.Seq})
		return
	}
	if d.Saved == nil {
		d.Saved = map[string][]storage.Snapshot{}
	}
	d.put(e.Snapshot, nil)
}

// Raise makes the head at least head.
func (d *Data) Raise(head storage.Head) {
	d.Position.Last = max(d.Position.Last, head.Last)
	d.Position.Highest = max(d.Position.Highest, head.Highest, head.Last)
}

// put adds s to Saved, which the caller must own, and drops others of its store.
func (d *Data) put(s *storage.Snapshot, drop []storage.SnapshotID) {
	all := slices.DeleteFunc(slices.Clone(d.Saved[s.Store]), func(old storage.Snapshot) bool {
		return old.SnapshotID == s.SnapshotID || slices.Contains(drop, old.SnapshotID)
	})
	all = append(all, *s)
	slices.SortFunc(all, func(a, b storage.Snapshot) int { return a.Compare(b.SnapshotID) })
	d.Saved[s.Store] = all
	d.Raise(storage.Head{Highest: s.Seq})
}

// trim drops a store's records up to seq, and makes Saved the caller's own.
func (d *Data) trim(store string, seq uint64) {
	if seq > 0 {
		d.Log = slices.DeleteFunc(slices.Clone(d.Log), func(r storage.Record) bool { return r.Store == store && r.Seq <= seq })
	}
	saved := make(map[string][]storage.Snapshot, len(d.Saved)+1)
	maps.Copy(saved, d.Saved)
	d.Saved = saved
}
