package persist

import (
	"errors"
	"fmt"
	"reflect"

	"github.com/pawl/pawl/internal/value"
	"github.com/pawl/pawl/middleware/persist/internal/fault"
	"github.com/pawl/pawl/middleware/persist/internal/seal"
	"github.com/pawl/pawl/middleware/persist/storage"
	"github.com/pawl/pawl/mvu"
)

// maxAttempts bounds how often a commit is overtaken by other writers.
const maxAttempts = 100

// Wrap makes sure that replaying a command will do what the command did.
func (j *Journal) Wrap(next mvu.Handler) mvu.Handler {
	if j.used.Swap(true) {
		j.shared.Store(true) // which OpenStore refuses
		return next
	}
	return func(c *mvu.Call) error {
		s := j.byHandle[c.Handle()]
		if s != nil && s.stopped != nil {
			return s.stopped
		}
		if err := j.checkElsewhere(c.Handle()); err != nil {
			return err
		}
		if s == nil || s.part != nil {
			return next(c)
		}
		if c.IsSet() {
			if err := s.setWallClock(c); err != nil {
				return err
			}
			return next(c)
		}
		command := s.commands[c.Name()]
		if command == nil {
			return next(c)
		}
		step, altered, err := s.asReplayed(c, command)
		switch {
		case err != nil:
			return unstorable(c.Store(), c.Name(), err)
		case altered || s.state.unstored.Excluded:
			return s.rehearse(c, step, altered, next)
		}
		return next(c)
	}
}

// checkElsewhere refuses a command that nobody would store, because [In] names a
// journal that the provider lacks. OpenStore cannot tell: that one's may come later.
func (j *Journal) checkElsewhere(h *mvu.Handle) error {
	other := j.elsewhere[h]
	if other == nil {
		return nil
	}
	if s := other.named(h.Name()); s == nil || s.handle != h {
		return fmt.Errorf("persist: store %q is in a journal that its provider does not use: pass that journal to mvu.Use", h.Name())
	}
	delete(j.elsewhere, h)
	return nil
}

// setWallClock has a Set take the monotonic readings off the times of its result,
// for the sake of the reducers that come after it.
func (s *store) setWallClock(c *mvu.Call) error {
	if !s.state.unstored.Times {
		return nil
	}
	set := c.Step()
	return c.Rewrite(s.handle.Set(c.Name(), func(prev any) (any, error) {
		next, err := s.handle.Reduce(prev, set)
		if err != nil {
			return nil, err
		}
		if err := s.state.check(prev, next); err != nil { // it may contain itself
			return nil, unstorable(c.Store(), "", err)
		}
		next, _ = s.state.unstored.WallClock(next)
		return next, nil
	}))
}

// asReplayed returns the call's command as replay would have it, and whether that
// differs from the live one.
//
// It first takes the monotonic readings off the live command's times.
// A reducer that subtracts times would otherwise get another result on replay.
func (s *store) asReplayed(c *mvu.Call, command *coder) (step mvu.Step, altered bool, err error) {
	u := command.unstored
	if !u.Times && !u.Excluded {
		return c.Step(), false, nil
	}
	p, err := command.encode(c.Payload()) // which also shows that it does not contain itself
	if err != nil {
		return step, false, err
	}
	if payload, monotonic := u.WallClock(c.Payload()); monotonic {
		step, err = s.handle.Decode(c.Name(), func(into any) error {
			reflect.ValueOf(into).Elem().Set(reflect.ValueOf(payload))
			return nil
		})
		if err = errors.Join(err, c.Rewrite(step)); err != nil {
			return step, false, err
		}
	}
	if _, dropped := u.WithExcluded(c.Payload(), nil); !dropped {
		return c.Step(), false, nil
	}
	step, err = s.handle.Decode(c.Name(), func(into any) error { return command.decode(&p, into) })
	return step, true, err
}

// rehearse reduces a command as replay would, without what json:"-" keeps out of
// storage. If the real result then differs, the whole state is journaled instead.
// The rehearsal goes first, so that a reducer that appends in place ends up with
// the real values.
func (s *store) rehearse(c *mvu.Call, step mvu.Step, altered bool, next mvu.Handler) error {
	prev, differs := s.withInitial(c.Prev())
	if !differs && !altered {
		return next(c)
	}
	replayed, replayErr := s.handle.Reduce(value.Clipped(prev), step)
	if err := next(c); err != nil {
		return err
	}
	if err := s.checkState(c); err != nil { // it may contain itself
		return err
	}
	if replayErr != nil || !s.sameStored(c.Next(), replayed) {
		s.j.wholes[c] = true
		c.OnDone(func(c *mvu.Call, _ error) { delete(s.j.wholes, c) })
	}
	return nil
}

func (s *store) sameStored(a, b any) bool {
	// DeepEqual passes over the nodes that two collections share, so it goes first.
	if bare, _ := s.state.unstored.WithExcluded(a, b); reflect.DeepEqual(bare, b) {
		return true
	}
	_, lost := value.Lost(a, b)
	return !lost
}

// entry is a commit's records, and the store of each.
type entry struct {
	records []storage.Record
	stores  []*store

	// Most commits have one command, and need no more memory than this.
	record [1]storage.Record
	store  [1]*store
}

// Prepare encodes a commit, or refuses it if it could not be restored as it is.
func (j *Journal) Prepare(calls []*mvu.Call) (any, error) {
	var e *entry
	checked := false
	for _, c := range calls {
		s := j.byHandle[c.Handle()]
		if s == nil {
			continue
		}
		if !checked { // what goes with one of its stores goes with them all
			if err := s.checkAtomic(calls); err != nil {
				return nil, err
			}
			checked = true
		}
		if err := s.checkState(c); err != nil {
			return nil, err
		}
		if s.part != nil {
			continue
		}
		r, err := s.record(c)
		if err == nil && j.replica != nil {
			err = j.replica.checkSize(&r)
		}
		if err != nil {
			return nil, err
		}
		if e == nil {
			e = new(entry)
			e.records, e.stores = e.record[:0], e.store[:0]
		}
		e.records, e.stores = append(e.records, r), append(e.stores, s)
	}
	if e == nil {
		return nil, nil
	}
	if err := checkAttempt(calls[0]); err != nil {
		return nil, err
	}
	at := now()
	for i := range e.records {
		e.records[i].Time, e.records[i].Commit = at, e.records[len(e.records)-1].Seq
	}
	return e, nil
}

// checkAttempt gives up on a command. Its error must not wrap mvu.ErrConflict, which
// middleware takes for an attempt that is not the last.
func checkAttempt(c *mvu.Call) error {
	if c.Attempt() <= maxAttempts {
		return nil
	}
	return fault.Errorf(ErrContended, "persist: %s on store %q was overtaken by other writers %d times: try again later", c.Name(), c.Store(), maxAttempts)
}

// checkAtomic refuses a commit that a crash could leave half stored.
func (s *store) checkAtomic(calls []*mvu.Call) error {
	for _, c := range calls {
		if c.Handle() == s.handle {
			continue
		}
		why := "they are in different back ends: keep both in one"
		if other := s.j.byHandle[c.Handle()]; other != nil {
			if s.part == nil && other.part == nil {
				continue
			}
			why = "a snapshot-only store is saved by itself: journal both, or dispatch to each in turn"
		} else if theirs, _ := choicesOf(c.Handle()); theirs.skip { // its options were checked when it opened
			continue
		} else if theirs.journal == nil {
			why = fmt.Sprintf("they are not in one back end: keep both in one, or give %q the option persist.Skip", c.Store())
		}
		return fault.Errorf(ErrNotAtomic, "persist: a commit to stores %q and %q could not be atomic, since %s", s.handle.Name(), c.Store(), why)
	}
	return nil
}

// checkState refuses a command whose result could not be put in a snapshot.
func (s *store) checkState(c *mvu.Call) error {
	// A codec can only try the whole state. That waits for the snapshot if the
	// journal has the commands, since nothing is lost if it fails.
	if form := s.state.form; form == nil && s.part == nil || form != nil && form.AlwaysStorable() {
		return nil
	}
	err := s.state.check(s.saved(c.Prev()), s.saved(c.Next()))
	if err != nil && s.part == nil && s.commands[c.Name()] != nil && !c.IsSet() {
		// If the command brought the fault in, that is the better place to name.
		if _, err := s.commands[c.Name()].encode(c.Payload()); err != nil {
			return unstorable(c.Store(), c.Name(), err)
		}
	}
	return unstorable(c.Store(), "", err)
}

func (s *store) record(c *mvu.Call) (r storage.Record, err error) {
	r = storage.Record{Seq: c.Seq(), Cause: c.Cause(), Store: c.Store(), Name: c.Name(), Version: s.version}
	if r.IsState = c.IsSet() || s.j.wholes[c]; r.IsState {
		r.Payload, err = s.encodeState(c.Next())
	} else if r.Payload, err = s.commands[r.Name].encode(c.Payload()); err != nil {
		err = unstorable(r.Store, r.Name, err)
	}
	if err != nil {
		return r, err
	}
	err = s.j.ring.Seal(&r.Payload, seal.OfRecord(&r))
	return r, err
}
