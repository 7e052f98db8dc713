package persist

import (
	"errors"
	"slices"

	"github.com/pawl/pawl/middleware/persist/storage"
)

// retention is how much history of one store is wanted.
type retention struct{ commands, bytes uint64 }

// milestones is about how many snapshots stand within the kept history. History
// is dropped a milestone at a time, so that it always starts at a snapshot.
const milestones = 8

// spans reports whether the history between two snapshots is 1/n of what is wanted.
func (r retention) spans(from, to *storage.Snapshot, n uint64) bool {
	return to.Count-from.Count >= r.commands/n || to.Bytes-from.Bytes >= r.bytes/n
}

// apply returns the snapshots that stay once newest is added, and what goes.
func (r retention) apply(history []storage.Snapshot, anchors []storage.SnapshotID, newest storage.Snapshot) (kept []storage.Snapshot, drop storage.Drop) {
	newest.Data = nil
	kept = slices.DeleteFunc(slices.Clone(history), func(s storage.Snapshot) bool { return s.SnapshotID == newest.SnapshotID })
	kept = append(kept, newest)
	for len(kept) > 1 && r.spans(&kept[1], &newest, 1) {
		drop.Snapshots = append(drop.Snapshots, kept[0].SnapshotID)
		kept = kept[1:]
	}
	drop.Records = kept[0].Seq

	// The last two always stay, so that there is one to salvage from. The one before
	// them stays only as a milestone, an anchor, or a side of a migration.
	if i := len(kept) - 3; i > 0 {
		before, s, after := &kept[i-1], &kept[i], &kept[i+1]
		if before.Version == after.Version && !r.spans(before, s, milestones) && !slices.Contains(anchors, s.SnapshotID) {
			drop.Snapshots = append(drop.Snapshots, s.SnapshotID)
			kept = slices.Delete(kept, i, i+1)
		}
	}
	return kept, drop
}

// findAnchors notes the snapshots whose last record is missing, as after a salvage.
// The history after the gap has nothing else to follow. Only the last two matter,
// since apply has settled the fate of the others.
func (s *store) findAnchors(v storage.View) error {
	for i := max(1, len(s.history)-2); i < len(s.history); i++ {
		snap, found := &s.history[i], false
		for _, err := range v.Records(storage.Filter{Store: snap.Store, From: snap.Seq, To: max(snap.Seq, 1)}) {
			if err != nil && !errors.Is(err, storage.ErrDamaged) { // restoring needs no history
				return err
			}
			found = err == nil
		}
		if !found {
			s.anchors = append(s.anchors, snap.SnapshotID)
		}
	}
	return nil
}
