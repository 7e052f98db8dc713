// Package journal reads what package persist has stored, without the app's code
// and also while the app runs. It lists, follows, verifies, exports and imports.
//
// Secrets are masked unless [Options].Reveal is set. Names and data are the
// app's own text, so escape them before they reach a terminal or a page.
package journal

import (
	"context"
	"fmt"
	"io/fs"
	"iter"
	"slices"
	"time"

	"github.com/pawl/pawl/middleware/persist/internal/fault"
	"github.com/pawl/pawl/middleware/persist/internal/seal"
	"github.com/pawl/pawl/middleware/persist/storage"
)

// Options configure a [Reader].
type Options struct {
	// Keys decrypt the data. With none, what is encrypted is returned as
	// [Value].Locked. With some, data under another key is [storage.ErrKey].
	Keys [][]byte
	// Reveal shows secrets.
	Reveal bool
	// Progress, if set, is called by Verify and Export after each command, with
	// its Seq and that of the last.
	Progress func(seq, last uint64)
}

// Reader reads a source. It is safe from any goroutine.
type Reader struct {
	source   storage.Source
	ring     *seal.Ring
	reveal   bool
	progress func(seq, last uint64)
}

// NewReader returns a reader of source, which the caller still has to close.
func NewReader(source storage.Source, opts Options) (*Reader, error) {
	ring, err := seal.NewRing(opts.Keys...)
	if err != nil {
		return nil, fmt.Errorf("journal: %w", err)
	}
	if opts.Progress == nil {
		opts.Progress = func(uint64, uint64) {}
	}
	return &Reader{source, ring, opts.Reveal, opts.Progress}, nil
}

// Store sums up what is stored under one name.
type Store struct {
	Name      string
	Version   int       // of its newest snapshot
	Seq       uint64    // of its last change
	Time      time.Time // of its last change
	Commands  uint64    // how many are kept
	Pending   uint64    // how many of those the next start will replay
	Snapshots []storage.SnapshotID
	Codec     string // empty for JSON
	Encrypted bool
}

// Stores lists the stores, by name.
func (r *Reader) Stores(ctx context.Context) (stores []Store, err error) {
	err = r.source.View(ctx, func(v storage.View) error {
		names, err := v.Stores()
		for i := 0; i < len(names) && err == nil; i++ {
			stores = append(stores, Store{Name: names[i]})
			err = stores[i].read(v)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	return stores, nil
}

func (s *Store) read(v storage.View) error {
	snapshots, err := v.Snapshots(s.Name)
	if err != nil {
		return err
	}
	for _, snap := range snapshots {
		s.Snapshots = append(s.Snapshots, snap.SnapshotID)
		s.Version, s.Seq, s.Time, s.Codec, s.Encrypted = snap.Version, snap.Seq, snap.Time, snap.Codec, snap.Key != ""
	}
	for rec, err := range v.Records(storage.Filter{Store: s.Name}) {
		if err != nil {
			return err
		}
		if s.Commands++; rec.Seq > s.Seq {
			s.Pending++
			s.Seq, s.Time = rec.Seq, rec.Time
		}
	}
	return nil
}

// Snapshot is a stored state, ready to show.
type Snapshot struct {
	Store string
	storage.SnapshotID
	Time time.Time // of the store's last change before it
	Value
}

// Snapshot returns a store's newest snapshot whose Seq is at most seq; pass
// math.MaxUint64 for the newest of all. If there is none, the error wraps
// fs.ErrNotExist. The commands after it are not applied: that takes the reducers.
func (r *Reader) Snapshot(ctx context.Context, store string, seq uint64) (shown Snapshot, err error) {
	err = r.source.View(ctx, func(v storage.View) error {
		all, err := v.Snapshots(store)
		if err != nil {
			return err
		}
		for _, s := range slices.Backward(all) {
			if s.Seq > seq {
				continue
			}
			if s, err = v.Snapshot(store, s.SnapshotID); err != nil {
				return err
			}
			masked, err := r.lens(v).snapshot(&s)
			shown = Snapshot{s.Store, s.SnapshotID, s.Time, valueOf(&s.Payload, masked)}
			return err
		}
		if len(all) > 0 {
			return fault.Errorf(fs.ErrNotExist, "journal: store %q has no snapshot as old as seq %d: its oldest is at seq %d", store, seq, all[0].Seq)
		}
		return fault.Errorf(fs.ErrNotExist, "journal: there is no snapshot of a store named %q: check the name", store)
	})
	if err != nil {
		return Snapshot{}, err
	}
	return shown, nil
}

// Command is a stored command, ready to show. Its fields are those of [storage.Record].
type Command struct {
	Seq, Commit, Cause uint64
	Time               time.Time
	Store, Name        string
	IsState            bool // the value is the resulting state, and not the command
	Version            int
	Value
}

const (
	pageCommands = 512
	pageBytes    = 4 << 20
	pollInterval = 100 * time.Millisecond
)

// Commands yields the commands that match and were there when it began, in order
// of Seq. An error ends it. It holds nothing open while the caller works.
func (r *Reader) Commands(ctx context.Context, f storage.Filter) iter.Seq2[Command, error] {
	return func(yield func(Command, error) bool) { r.pass(ctx, f, yield) }
}

// Follow is [Reader.Commands], and then yields new commands soon after they are
// committed. It ends at f.To, or with ctx's error. To see only new commands, set
// f.From above the source's [storage.Head].Last. A caller that lags by more than
// the app's retained history misses what was dropped. If the journal is replaced,
// as by a backup, and the source can tell or its head goes back, that is an error.
func (r *Reader) Follow(ctx context.Context, f storage.Filter) iter.Seq2[Command, error] {
	return func(yield func(Command, error) bool) {
		for f, before := f, uint64(0); ; {
			reached, ok := r.pass(ctx, f, yield)
			if !ok || f.To != 0 && reached >= f.To {
				return
			}
			if reached < before {
				yield(Command{}, fmt.Errorf("journal: it has gone back from seq %d to seq %d, so it was replaced: open it again", before, reached))
				return
			}
			f.From, before = max(f.From, reached+1), reached
			select {
			case <-ctx.Done():
				yield(Command{}, ctx.Err())
				return
			case <-time.After(pollInterval):
			}
		}
	}
}

// pass yields what is there now, a page at a time. It returns the Seq that it
// read up to, and whether yield wants more.
func (r *Reader) pass(ctx context.Context, f storage.Filter, yield func(Command, error) bool) (reached uint64, ok bool) {
	for first, more := true, true; more; first = false {
		var page []Command
		more = false
		err := r.source.View(ctx, func(v storage.View) error {
			if first {
				head, err := v.Head()
				if err != nil || head.Last == 0 {
					return err
				}
				if f.To == 0 || f.To > head.Last {
					f.To = head.Last
				}
				reached = f.To
			}
			lens, size := r.lens(v), 0
			for rec, err := range v.Records(f) {
				if err != nil {
					return err
				}
				masked, err := lens.record(&rec)
				if err != nil {
					return err
				}
				page = append(page, Command{
					rec.Seq, rec.Commit, rec.Cause, rec.Time, rec.Store, rec.Name, rec.IsState, rec.Version, valueOf(&rec.Payload, masked),
				})
				if size += len(rec.Data); len(page) == pageCommands || size > pageBytes {
					f.From, more = rec.Seq+1, true
					break
				}
			}
			return nil
		})
		for _, c := range page {
			if !yield(c, nil) {
				return 0, false
			}
		}
		if err != nil {
			yield(Command{}, err)
			return 0, false
		}
	}
	return reached, true
}
