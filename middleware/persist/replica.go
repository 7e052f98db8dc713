package persist

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/pawl/pawl/middleware/persist/internal/fault"
	"github.com/pawl/pawl/middleware/persist/storage"
	"github.com/pawl/pawl/mvu"
)

// replica is what a journal does besides when other nodes share its back end.
//
// It has no lock. The provider's own keeps the follower, the writer, CatchUp and
// the opening of stores apart: see [mvu.Provider.Replicate].
type replica struct {
	j       *Journal
	backend storage.Shared

	provider atomic.Pointer[mvu.Provider] // set by the first store
	last     atomic.Uint64                // the open stores show all commits up to this Seq

	cancel   context.CancelFunc
	follower sync.WaitGroup

	closeFailed time.Time // when a closing store last could not be saved; guarded like the hooks
}

// point is a store's state as of one of its records. A handle's own Seq will not
// do, since stores that are not journaled use up Seqs on their node alone.
type point struct {
	state any
	seq   uint64
	tally
	// voidUpTo is a Seq up to which any later record of the store has been deleted.
	// The back end's log has them all the same, and this node may be yet to meet them.
	voidUpTo uint64
}

// start begins to follow the other nodes from a Seq.
func (r *replica) start(p *mvu.Provider, last uint64) {
	r.last.Store(last)
	r.provider.Store(p)
	var ctx context.Context
	ctx, r.cancel = context.WithCancel(context.Background())
	r.follower.Go(func() { r.follow(ctx, p) })
}

func (r *replica) close() {
	if r.cancel != nil {
		r.cancel()
		r.follower.Wait()
	}
}

func (r *replica) follow(ctx context.Context, p *mvu.Provider) {
	reported := "" // so that an outage is reported once
	for {
		err := r.backend.Wait(ctx)
		for more := true; more && err == nil; {
			more, err = r.pull(ctx)
		}
		switch {
		case ctx.Err() != nil:
			return
		case err == nil:
			reported = ""
		case err.Error() != reported:
			reported = err.Error()
			p.Report(fmt.Errorf("persist: following the other nodes: %w", err))
		}
	}
}

// CatchUp returns once this provider's states include every command that any node
// committed before the call. So a read that follows it is never stale. It costs a
// round trip to a quorum of the back end's servers. With a back end that is not
// shared, there is nothing to do.
//
// If a store has stopped, the others catch up, and the error wraps [ErrStopped].
func (j *Journal) CatchUp(ctx context.Context) error {
	r := j.replica
	if r == nil || r.provider.Load() == nil {
		return j.invalid
	}
	goal, err := r.backend.Latest(ctx)
	for err == nil && r.last.Load() < goal {
		_, err = r.pull(ctx)
	}
	if err != nil {
		return fmt.Errorf("persist: cannot catch up with the journal: %w", err)
	}
	j.mu.Lock()
	defer j.mu.Unlock()
	var stopped []string
	for name, s := range j.byName {
		if s.stopped != nil {
			stopped = append(stopped, name)
		}
	}
	slices.Sort(stopped)
	for _, name := range stopped {
		err = errors.Join(err, j.byName[name].stopped)
	}
	return err
}

// running returns the open stores that have not stopped, each with the Seq of its
// last record.
func (r *replica) running() map[*store]uint64 {
	r.j.mu.Lock()
	defer r.j.mu.Unlock()
	all := map[*store]uint64{}
	for _, s := range r.j.byName {
		if s.stopped == nil {
			all[s] = s.written
		}
	}
	return all
}

// doubt is the entry of a rejected commit. The rejection stands once it has been
// made against a state that was the latest at some time during the dispatch.
type doubt struct {
	asked bool
	goal  uint64 // what Latest answered
}

// Confirm has a rejected command reduced again if other nodes are ahead of this one.
func (j *Journal) Confirm(calls []*mvu.Call, rejection error, earlier any) (any, error) {
	if j.replica == nil || !slices.ContainsFunc(calls, func(c *mvu.Call) bool { return j.byHandle[c.Handle()] != nil }) {
		return nil, nil
	}
	if _, unstorable := errors.AsType[*UnstorableError](rejection); unstorable || errors.Is(rejection, ErrStopped) {
		return nil, nil
	}
	d, again := earlier.(*doubt)
	switch {
	case !again:
		d = new(doubt)
	case d.asked && j.replica.last.Load() >= d.goal:
		return nil, nil
	}
	return d, checkAttempt(calls[0])
}

// write is Journal.Write. An append that succeeds also confirms the rejections
// beside it, since it shows that this node was not behind.
func (r *replica) write(entries []any) error {
	commits := entries
	isDoubt := func(e any) bool { _, is := e.(*doubt); return is }
	if slices.ContainsFunc(entries, isDoubt) {
		commits = slices.DeleteFunc(slices.Clone(entries), isDoubt)
	}
	var err error
	if len(commits) > 0 {
		_, err = r.j.append(commits, r.last.Load())
	} else {
		err = r.confirm(entries)
	}
	if !errors.Is(err, mvu.ErrConflict) {
		return err
	}
	// One page at a time, so that slow observers hold the dispatchers back.
	if _, err := r.pull(context.Background()); err != nil {
		return fmt.Errorf("persist: cannot catch up with the journal: %w", err)
	}
	return mvu.ErrConflict
}

func (r *replica) confirm(entries []any) error {
	var latest, goal uint64
	if slices.ContainsFunc(entries, func(e any) bool { return !e.(*doubt).asked }) {
		var err error
		if latest, err = r.backend.Latest(context.Background()); err != nil {
			return fmt.Errorf("persist: the command was rejected, but cannot be checked against the latest state: %w", err)
		}
	}
	for _, e := range entries {
		d := e.(*doubt)
		if !d.asked {
			d.asked, d.goal = true, latest
		}
		goal = max(goal, d.goal)
	}
	if r.last.Load() < goal {
		return mvu.ErrConflict
	}
	return nil
}

// checkSize refuses a command that is too large before it joins a batch. A state in
// its place is bounded only as a snapshot is.
func (r *replica) checkSize(record *storage.Record) error {
	if limit := r.backend.MaxCommand(); !record.IsState && len(record.Data) > limit {
		return &UnstorableError{Store: record.Store, Command: record.Name, tooLarge: true, Reason: fmt.Sprintf(
			"takes %d bytes, past the back end's limit of %d: keep bulky data elsewhere, or raise the server's limit", len(record.Data), limit)}
	}
	return nil
}

// published takes note of a command of this node. The caller holds j.mu.
func (r *replica) published(s *store, c *mvu.Call) {
	r.last.Store(c.Seq())
	if c.Seq() == s.written { // the last of its batch, so the tally is of this state
		s.shown = point{state: c.Next(), seq: s.written, tally: s.tally}
	}
}

// stop keeps a store as it is for good, since it cannot take a commit that the
// journal has. The caller is a hook.
func (r *replica) stop(s *store, why error) {
	r.j.mu.Lock()
	s.stopped = fault.Errorf(ErrStopped, "persist: store %q has stopped at seq %d, since it cannot apply what another node committed "+
		"(upgrade this program, or open the store again): %w", s.handle.Name(), s.written, why)
	r.j.mu.Unlock()
	s.handle.Provider().Report(s.stopped)
}

// snapshot is store.snapshot, unless another node has seen to it.
func (r *replica) snapshot(ctx context.Context, s *store) (err error) {
	r.j.mu.Lock()
	at, closing, stopped := s.shown, s.closing, s.stopped != nil
	s.tried = s.tally
	r.j.mu.Unlock()
	if n := len(s.history); stopped || n > 0 && at.seq <= s.history[n-1].Seq {
		return nil
	}
	if closing { // when the back end is down, only the first store waits for it
		if time.Since(r.closeFailed) < time.Second {
			return nil
		}
		defer func() {
			if err != nil {
				r.closeFailed = time.Now()
			}
		}()
	}
	if err := r.backend.View(ctx, func(v storage.View) (err error) {
		s.history, err = v.Snapshots(s.handle.Name())
		return err
	}); err != nil {
		return fmt.Errorf("persist: cannot save a snapshot of store %q: %w", s.handle.Name(), err)
	}
	if n := len(s.history); n > 0 && (s.history[n-1].Seq >= at.seq || !closing && s.isRecent(&s.history[n-1])) {
		return nil
	}
	if err := s.saveState(ctx, at.state, at.seq, at.tally); !errors.Is(err, mvu.ErrConflict) {
		return err
	}
	return nil
}

// isRecent reports whether a snapshot leaves a tail that is still short, and if so
// counts from there.
func (s *store) isRecent(newest *storage.Snapshot) bool {
	s.j.mu.Lock()
	defer s.j.mu.Unlock()
	tried := s.tried
	s.tried = tally{count: min(newest.Count, s.count), bytes: min(newest.Bytes, s.bytes)}
	if s.tailIsLong() {
		s.tried = tried
		return false
	}
	return true
}
