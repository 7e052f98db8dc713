package sqlite

import (
	"cmp"
	"database/sql"
	"slices"

	"github.com/pawl/pawl/middleware/persist/storage"
)

// remnant is a snapshot, without its Data, that a damaged file still holds.
type remnant struct {
	storage.Snapshot
	row int64
}

// scavenge returns the snapshots whose rows can be read, by store and then oldest
// first. It looks for them in the index and in the table, from both ends of each,
// so that a bad page hides none but its own.
func (v *view) scavenge() []remnant {
	if v.scavenged {
		return v.remains
	}
	v.scavenged = true
	seen := map[int64]bool{}
	for _, way := range []string{
		"ORDER BY store, seq, version", "ORDER BY store DESC, seq DESC, version DESC",
		"NOT INDEXED ORDER BY rowid", "NOT INDEXED ORDER BY rowid DESC",
	} {
		for row, err := range query(v, scanNumber, "SELECT rowid FROM snapshots "+way) {
			if err != nil || seen[row] {
				continue
			}
			seen[row] = true
			for s, err := range query(v, scanSnapshot, `SELECT `+snapshotColumns+`, NULL FROM snapshots WHERE rowid = ?`, row) {
				if err == nil {
					v.remains = append(v.remains, remnant{s, row})
				}
			}
		}
	}
	compare := func(a, b remnant) int { return cmp.Or(cmp.Compare(a.Store, b.Store), a.Compare(b.SnapshotID)) }
	slices.SortFunc(v.remains, compare)
	v.remains = slices.CompactFunc(v.remains, func(a, b remnant) bool { return compare(a, b) == 0 })
	return v.remains
}

// scavengeHead returns a head that the journal has at least reached.
func (v *view) scavengeHead() storage.Head {
	number := func(text string) uint64 {
		for n, err := range query(v, scanNumber, text) {
			if err == nil && n > 0 {
				return uint64(n)
			}
		}
		return 0
	}
	last := max(number("SELECT last FROM head"), number("SELECT max(seq) FROM commands"))
	return storage.Head{Last: last, Highest: max(last, number("SELECT highest FROM head"))}
}

func scanNumber(rows *sql.Rows) (n int64, err error) {
	err = rows.Scan(&n)
	return n, err
}
