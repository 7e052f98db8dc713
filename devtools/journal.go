package devtools

import (
	"context"
	"fmt"
	"slices"

	"github.com/pawl/pawl/middleware/persist/journal"
	"github.com/pawl/pawl/middleware/persist/storage"
)

// OpenJournal reads what a journal holds now into a log, which no longer needs
// r. It has the commands, and the states where the journal has a snapshot or the
// result of a Set; [Status].Lacks says what else is missing. Secrets are masked
// unless r reveals them. Of more than 2,000,000 commands it takes the newest.
func OpenJournal(ctx context.Context, r *journal.Reader) (*Log, error) {
	stores, err := r.Stores(ctx)
	if err != nil {
		return nil, err
	}
	f := newFile(FromJournal, 1)
	var total, newest uint64
	lives := map[string]int{}
	for i, s := range stores {
		f.addStore(&life{name: s.Name})
		lives[s.Name], total, newest = i, total+s.Commands, max(newest, s.Seq)
	}
	if total > maxFileEntries {
		f.floor = newest - maxFileEntries
		f.lacks = append(f.lacks, fmt.Sprintf("The commands up to seq %d were left out, to save memory.", f.floor))
	}
	commits := make([][]uint64, len(stores)) // the IDs of each store's entries
	for c, err := range r.Commands(ctx, storage.Filter{From: f.floor + 1, To: newest}) {
		if err != nil {
			return nil, err
		}
		i, known := lives[c.Store]
		if !known { // it was created after the stores were listed
			continue
		}
		e := entryLine{
			Entry: Entry{ID: f.last + 1, Seq: c.Seq, Store: c.Store, Name: c.Name, Time: c.Time, Cause: c.Cause, IsSet: c.IsState},
			Life:  i, Payload: c.JSON, Opaque: f.note(c.Value),
		}
		if v := stores[i].Version; c.Version != v && e.Opaque == "" {
			e.Opaque = fmt.Sprintf("it is from version %d of the store, which is now at version %d", c.Version, v)
		} else if c.IsState && e.Opaque == "" {
			e.State = c.JSON
		}
		if err := f.addEntry(&e); err != nil {
			return nil, fmt.Errorf("%w: the journal: %w", ErrInvalid, err)
		}
		commits[i] = append(commits[i], e.ID)
	}
	for i, s := range stores {
		if err := f.addSnapshots(ctx, r, s, f.stores[i].life, commits[i]); err != nil {
			return nil, err
		}
	}
	return f.log(), nil
}

// addSnapshots makes each snapshot the state after the last command that it includes.
func (f *file) addSnapshots(ctx context.Context, r *journal.Reader, s journal.Store, l *life, commits []uint64) error {
	for _, id := range s.Snapshots {
		if id.Seq < f.floor && s.Seq > id.Seq { // the commands that follow it were left out
			continue
		}
		snapshot, err := r.Snapshot(ctx, s.Name, id.Seq)
		if err != nil {
			return err
		}
		if f.note(snapshot.Value) != "" {
			continue
		}
		n, _ := slices.BinarySearch(commits, f.upTo(id.Seq)+1)
		if n == 0 {
			l.start = snapshot.JSON
		} else {
			f.at(commits[n-1]).after = snapshot.JSON
		}
	}
	return nil
}

// note takes account of a value, and returns why it cannot be read, if it cannot.
func (f *file) note(v journal.Value) (opaque string) {
	var lack string
	switch f.masked = f.masked || v.Masked; {
	case v.Locked:
		opaque, lack = "it is encrypted, and no key was given", "Commands and states are encrypted, and no key was given."
	case v.Codec != "":
		opaque = fmt.Sprintf("it is written by the codec %q, not as JSON", v.Codec)
		lack = fmt.Sprintf("What the codec %q wrote is shown in base64.", v.Codec)
	}
	if lack != "" && !slices.Contains(f.lacks, lack) {
		f.lacks = append(f.lacks, lack)
	}
	return opaque
}
