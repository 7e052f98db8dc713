package journal

import (
	"fmt"
	"strings"

	"github.com/pawl/pawl/middleware/persist/internal/fault"
	"github.com/pawl/pawl/middleware/persist/storage"
)

// chain knows, for each store, which states a record can follow.
type chain map[string]*links

type links struct {
	snapshots []uint64
	last      uint64 // of the record before
	faults    *run   // that record's, if it was not sound
}

func (c *chain) of(store string) *links {
	if *c == nil {
		*c = chain{}
	}
	if (*c)[store] == nil {
		(*c)[store] = new(links)
	}
	return (*c)[store]
}

func (c *chain) addSnapshot(s *storage.Snapshot) {
	l := c.of(s.Store)
	l.snapshots = append(l.snapshots, s.Seq)
}

// check returns nil if rec follows its store's last record, or one of its snapshots.
func (c *chain) check(rec *storage.Record) error {
	l := c.of(rec.Store)
	if l.last != 0 && rec.Prev == l.last {
		return nil
	}
	for _, seq := range l.snapshots {
		if rec.Prev <= seq && seq < rec.Seq {
			return nil
		}
	}
	missing := fmt.Sprintf("seq %d", rec.Prev)
	if len(l.snapshots) == 0 {
		missing = "a snapshot"
	}
	return fault.Errorf(storage.ErrDamaged, "journal: command %q of store %q at seq %d follows %s, which is missing%s",
		rec.Name, rec.Store, rec.Seq, missing, remedy)
}

const remedy = ": restore a backup, or salvage the rest"

// run is one problem that stands for a faulty command and those that depend on it.
type run struct {
	first   error
	more    int
	through uint64
}

func (r *run) Unwrap() error { return r.first }

func (r *run) Error() string {
	text := strings.TrimSuffix(r.first.Error(), remedy)
	switch r.more {
	case 0:
		return r.first.Error()
	case 1:
		return fmt.Sprintf("%s; the store's next command, at seq %d, is lost with it%s", text, r.through, remedy)
	}
	return fmt.Sprintf("%s; the store's next %d commands, up to seq %d, are lost with it%s", text, r.more, r.through, remedy)
}
