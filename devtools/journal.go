package devtools

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"time"

	"github.com/pawl/pawl/internal/value"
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
	j := newJournalFile()
	var total, newest uint64
	for _, s := range stores {
		total, newest = total+s.Commands, max(newest, s.Seq)
	}
	if total > maxFileEntries {
		j.floor = newest - maxFileEntries
		j.lacks = append(j.lacks, fmt.Sprintf("The commands up to seq %d were left out, to save memory.", j.floor))
	}
	for _, s := range stores {
		for _, id := range s.Snapshots {
			if id.Seq < j.floor && id.Seq < s.Seq { // commands that follow it were left out
				continue
			}
			snapshot, err := r.Snapshot(ctx, s.Name, id.Seq)
			if errors.Is(err, fs.ErrNotExist) { // the app has dropped it meanwhile
				continue
			} else if err != nil {
				return nil, err
			}
			j.snapshots = append(j.snapshots, snapshot)
		}
	}
	for c, err := range r.Commands(ctx, storage.Filter{From: j.floor + 1, To: newest}) {
		if err != nil {
			return nil, err
		}
		if err := j.add(c); err != nil {
			return nil, fmt.Errorf("%w: the journal: %w", ErrInvalid, err)
		}
	}
	return j.finish(), nil
}

// journalFile makes a file of a journal's commands and snapshots.
type journalFile struct {
	*file
	snapshots []journal.Snapshot // each store's oldest first
	byName    map[string]*journalStore
	commit    [2]uint64 // the first and last Seq of the latest commit
}

type journalStore struct {
	index    int
	commits  []uint64 // IDs
	versions []int    // of each
}

func newJournalFile() *journalFile {
	return &journalFile{file: newFile(FromJournal, 1), byName: map[string]*journalStore{}}
}

func (j *journalFile) store(name string) *journalStore {
	if j.byName[name] == nil {
		j.byName[name] = &journalStore{index: len(j.stores)}
		j.addStore(&life{name: name})
	}
	return j.byName[name]
}

func (j *journalFile) add(c journal.Command) error {
	if c.Commit != j.commit[1] {
		j.commit = [2]uint64{c.Seq, c.Commit}
	}
	s := j.store(c.Store)
	e := entryLine{Life: s.index, Payload: c.JSON, Opaque: j.note(c.Value), Entry: Entry{
		ID: j.last + 1, Seq: c.Seq, Name: c.Name, Time: c.Time, Cause: c.Cause, IsSet: c.IsState, Reaction: c.Cause >= j.commit[0],
	}}
	if c.IsState && e.Opaque == "" {
		e.State = c.JSON
	}
	s.commits, s.versions = append(s.commits, e.ID), append(s.versions, c.Version)
	return j.addEntry(&e)
}

// finish makes each snapshot the state after the last command that it includes.
func (j *journalFile) finish() *Log {
	versions := map[*journalStore]int{}
	for _, snapshot := range j.snapshots {
		s := j.store(snapshot.Store)
		if versions[s] = snapshot.Version; j.note(snapshot.Value) != "" {
			continue
		}
		if n, _ := slices.BinarySearch(s.commits, j.upTo(snapshot.Seq)+1); n == 0 {
			j.stores[s.index].start = snapshot.JSON
		} else {
			j.at(s.commits[n-1]).after = snapshot.JSON
		}
	}
	for s, now := range versions {
		for i, version := range s.versions {
			if version < now {
				j.at(s.commits[i]).opaque = fmt.Sprintf("they are from version %d of the store, which is now at version %d", version, now)
			}
		}
	}
	return j.log()
}

// note takes account of a value, and returns why it cannot be read, if it cannot.
func (j *journalFile) note(v journal.Value) (opaque string) {
	var lack string
	switch j.masked = j.masked || v.Masked; {
	case v.Locked:
		opaque, lack = "they are encrypted, and no key was given", "Commands and states are encrypted, and no key was given."
	case v.Codec != "":
		opaque = fmt.Sprintf("they are written by the codec %q, not as JSON", v.Codec)
		lack = fmt.Sprintf("What the codec %q wrote is shown in base64.", v.Codec)
	}
	if lack != "" && !slices.Contains(j.lacks, lack) {
		j.lacks = append(j.lacks, lack)
	}
	return opaque
}

const (
	journalExportType   = "pawl-export"
	journalExportFormat = 1
)

// journalLine is a line of what [journal.Reader.Export] writes. It is read here
// because journal.Import, which is for restoring, refuses one that is masked.
type journalLine struct {
	Type, Store, Name, Codec, Key string
	Seq, Commit, Cause            uint64
	Time                          time.Time
	IsState, Masked               bool
	Version                       int
	Secrets                       value.Secrets
	State, Command                json.RawMessage
	Base64                        []byte
}

// value masks the line's data, which an export made with Reveal has in the clear.
func (ln *journalLine) value() (v journal.Value, err error) {
	data := slices.Concat(ln.State, ln.Command, ln.Base64)
	v = journal.Value{Codec: ln.Codec, Locked: ln.Key != "", Masked: ln.Masked}
	switch {
	case v.Locked:
		v.JSON = value.JSON("[encrypted]")
	case v.Codec != "" && len(ln.Secrets) > 0:
		v.JSON, v.Masked = maskedJSON, true
	case v.Codec != "":
		v.JSON = value.JSON([]byte(data))
	case !json.Valid(data):
		err = errors.New("its data is not JSON")
	default:
		v.JSON, err = ln.Secrets.Mask(data)
		v.Masked = v.Masked || (len(ln.Secrets) > 0 && bytes.Contains(v.JSON, maskedJSON))
	}
	return v, err
}

func importJournal(d *json.Decoder, masked bool) (*Log, error) {
	j := newJournalFile()
	j.masked = masked
	for n := 2; ; n++ {
		var ln journalLine
		if err := d.Decode(&ln); err != nil {
			return nil, errInLine(n, err)
		}
		if ln.Type == "end" {
			return j.finish(), nil
		}
		v, err := ln.value()
		switch {
		case err != nil:
		case ln.Type == "snapshot":
			id := storage.SnapshotID{Seq: ln.Seq, Version: ln.Version}
			j.snapshots = append(j.snapshots, journal.Snapshot{Store: ln.Store, SnapshotID: id, Value: v})
		default:
			err = j.add(journal.Command{
				Seq: ln.Seq, Commit: ln.Commit, Cause: ln.Cause, Time: ln.Time,
				Store: ln.Store, Name: ln.Name, IsState: ln.IsState, Version: ln.Version, Value: v,
			})
		}
		if err != nil {
			return nil, errInLine(n, err)
		}
	}
}
