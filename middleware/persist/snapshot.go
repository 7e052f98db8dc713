package persist

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"time"

	"github.com/pawl/pawl/middleware/persist/internal/seal"
	"github.com/pawl/pawl/middleware/persist/storage"
	"github.com/pawl/pawl/mvu"
)

const (
	defaultEvery = 1000
	// A snapshot waits until the commands since the last one are this fraction
	// of its size, so that the work of snapshots per command is bounded.
	sizeRatio = 4
	// Large commands bring a snapshot forward once they add up to this.
	bulkyTail = 16 << 20
	// retryDelay is the least wait before a failed save is tried again unasked.
	retryDelay = 5 * time.Second
)

// Committed schedules the snapshots that have become due.
func (j *Journal) Committed(calls []*mvu.Call) {
	j.committed = calls[len(calls)-1].Seq()
	j.mu.Lock()
	defer j.mu.Unlock()
	for _, c := range calls {
		s := j.byHandle[c.Handle()]
		if s != nil && j.replica != nil {
			if c.Origin() != mvu.Live { // the node that dispatches takes the snapshots
				continue
			}
			j.replica.published(s, c)
		}
		switch {
		case s == nil:
		case s.part != nil:
			s.changed = now()
			s.saveAfter(s.debounce)
		case !s.queued && s.tailIsLong():
			s.queued = true
			j.enqueue(s)
		}
	}
}

// tailIsLong reports whether a journaled store is due. The caller holds j.mu.
func (s *store) tailIsLong() bool {
	count, size := s.count-s.tried.count, s.bytes-s.tried.bytes
	if size >= max(bulkyTail, s.stateSize) {
		return true
	}
	if s.j.every > 0 {
		return count >= s.j.every
	}
	const overhead = 64 // roughly what a record takes beside its payload
	return count >= defaultEvery && size+count*overhead >= s.stateSize/sizeRatio
}

// saveAfter queues a save in a while, unless one is coming. The caller holds j.mu.
func (s *store) saveAfter(d time.Duration) {
	if s.queued {
		return
	}
	s.queued = true
	s.timer = time.AfterFunc(d, func() {
		s.j.mu.Lock()
		defer s.j.mu.Unlock()
		s.j.enqueue(s)
	})
}

// enqueue hands a store to the saver, which runs only while it has work. The
// caller holds mu.
func (j *Journal) enqueue(s *store) {
	if j.closed {
		return
	}
	if j.due = append(j.due, s); !j.saving {
		j.saving = true
		j.saver.Go(j.saveDue)
	}
}

func (j *Journal) saveDue() {
	j.mu.Lock()
	defer j.mu.Unlock()
	for len(j.due) > 0 {
		s := j.due[0]
		j.due = slices.Delete(j.due, 0, 1)
		s.queued = false
		j.mu.Unlock()
		err := s.save(context.Background())
		s.handle.Provider().Report(err)
		j.mu.Lock()
		_, hopeless := errors.AsType[*UnstorableError](err)
		if err != nil && !hopeless && s.part != nil && !s.closing {
			s.saveAfter(max(s.debounce, retryDelay))
		}
	}
	j.saving = false
}

// close saves the store for the last time.
func (s *store) close() error {
	s.j.mu.Lock()
	s.closing = true
	if s.timer != nil {
		s.timer.Stop()
	}
	s.j.mu.Unlock()
	s.saving.Lock()
	defer s.saving.Unlock()
	s.closed = true
	return s.snapshot(context.Background())
}

// save takes a snapshot of an open store, unless the last one is up to date.
func (s *store) save(ctx context.Context) error {
	s.saving.Lock()
	defer s.saving.Unlock()
	if s.closed {
		return nil
	}
	return s.snapshot(ctx)
}

// snapshot is save for a caller that holds the saving lock.
func (s *store) snapshot(ctx context.Context) error {
	if s.j.replica != nil {
		return s.j.replica.snapshot(ctx, s)
	}
	catchUps := s.j.catchUps.Load()
	state, seq := s.handle.State()
	if s.part == nil && (catchUps%2 == 1 || catchUps != s.j.catchUps.Load()) {
		return nil // seq may be above records that are yet to be applied; the journal has them all
	}
	s.j.mu.Lock()
	t := s.tally // a batch ahead of the state at most, which only retention sees
	s.tried = t
	s.j.mu.Unlock()
	if seq <= s.history[len(s.history)-1].Seq {
		return nil
	}
	return s.saveState(ctx, state, seq, t)
}

func (s *store) saveState(ctx context.Context, state any, seq uint64, t tally) error {
	var p storage.Payload
	err := guard("the encoding of a state", func() (err error) {
		p, err = s.encodeSnapshot(state)
		return err
	})
	if _, worded := errors.AsType[*UnstorableError](err); worded {
		return err
	}
	// A change to what is not saved need not be, unless it puts off an expiry.
	if err == nil && (s.part == nil || s.expiry > 0 || s.digest != sha256.Sum256(p.Data)) {
		err = s.put(ctx, p, seq, t)
	}
	if err != nil {
		return fmt.Errorf("persist: cannot save a snapshot of store %q: %w", s.handle.Name(), scrubbed(err, state))
	}
	return nil
}

// encodeSnapshot also proves that the state can be read, since the commands that
// could rebuild it may be dropped on the strength of it.
func (s *store) encodeSnapshot(state any) (storage.Payload, error) {
	p, err := s.encodeState(state)
	if err != nil || s.state.form == nil { // encoding with a codec includes this
		return p, err
	}
	if err := unmarshal(nil, &p, reflect.New(s.state.typ).Interface()); err != nil {
		return p, &UnstorableError{Store: s.handle.Name(), Reason: "cannot be read back: " + err.Error()}
	}
	return p, nil
}

// put stores an encoded state, and drops the history that is no longer wanted.
func (s *store) put(ctx context.Context, p storage.Payload, seq uint64, t tally) error {
	snap := storage.Snapshot{
		Store: s.handle.Name(), SnapshotID: storage.SnapshotID{Seq: seq, Version: s.version},
		Time: t.changed, Count: t.count, Bytes: t.bytes, CommandSecrets: s.commandSecrets, Payload: p,
	}
	if err := s.j.ring.Seal(&snap.Payload, seal.OfSnapshot(&snap)); err != nil {
		return err
	}
	snap.Sum = snap.Checksum()

	keep := s.j.keep
	if n := len(s.history); s.part != nil || n > 0 && s.history[n-1].Key != snap.Key {
		keep = retention{}
	}
	kept, drop := keep.apply(s.history, s.anchors, snap)
	s.digest = [sha256.Size]byte{} // if it fails, what is stored may not be known
	var err error
	if r := s.j.replica; r != nil { // what is safe to drop depends on what other nodes have kept
		err = r.backend.SaveAfter(ctx, s.history, snap, drop)
	} else {
		err = s.j.backend.Save(ctx, snap, drop)
	}
	if err != nil {
		return err
	}
	if s.history = kept; s.part != nil {
		s.digest = sha256.Sum256(p.Data)
	}
	s.j.mu.Lock()
	defer s.j.mu.Unlock()
	s.stateSize = uint64(len(p.Data))
	return nil
}
