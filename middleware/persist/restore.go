package persist

import (
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"reflect"

	"github.com/pawl/pawl/middleware/persist/internal/fault"
	"github.com/pawl/pawl/middleware/persist/internal/seal"
	"github.com/pawl/pawl/middleware/persist/storage"
	"github.com/pawl/pawl/mvu"
)

// OpenStore restores the store, or saves its initial state if it has no data.
func (j *Journal) OpenStore(h *mvu.Handle, restore func(state any, seq uint64) error) error {
	if j.invalid != nil {
		return j.invalid
	}
	if j.shared.Load() {
		return errors.New("persist: one journal was passed to mvu.Use twice: call persist.New for each provider, with a back end of its own")
	}
	c, err := choicesOf(h)
	if err != nil {
		return err
	}
	if err := j.start(h, restore); err != nil {
		return fmt.Errorf("persist: cannot open store %q: %w", h.Name(), err)
	}
	if !j.takes(&c) {
		if c.journal != nil && !c.skip {
			j.elsewhere[h] = c.journal
		}
		return nil
	}
	s, err := newStore(j, h, c)
	if err != nil {
		return err
	}
	j.naming.Lock()
	defer j.naming.Unlock()
	err = s.restore(restore)
	if _, worded := errors.AsType[*UnstorableError](err); worded {
		return err
	} else if err != nil {
		return fmt.Errorf("persist: cannot open store %q: %w", h.Name(), err)
	}
	j.byHandle[h] = s
	j.mu.Lock()
	defer j.mu.Unlock()
	j.byName[h.Name()] = s
	return nil
}

// restore gives into the state to start from.
func (s *store) restore(into func(state any, seq uint64) error) error {
	if s.j.replica != nil {
		return s.j.replica.open(s, into)
	}
	state, err := s.open()
	if err != nil {
		return err
	}
	return into(state, s.written)
}

func (j *Journal) takes(c *choices) bool {
	return !c.skip && (c.journal == j || c.journal == nil && !j.optIn)
}

// start moves the provider's Seq past all that is stored, whichever store is
// opened first, and refuses a key that does not fit what is there.
func (j *Journal) start(h *mvu.Handle, restore func(any, uint64) error) error {
	if j.started {
		return nil
	}
	var head storage.Head
	err := j.backend.View(context.Background(), func(v storage.View) (err error) {
		if head, err = v.Head(); err != nil {
			return err
		}
		return j.checkKey(v)
	})
	if err != nil {
		return err
	}
	j.started = true
	j.last.Store(head.Last)
	if j.replica != nil {
		j.replica.start(h.Provider(), head.Last)
	}
	state, seq := h.State()
	return errors.Join(restore(state, head.Highest), restore(state, seq))
}

// checkKey keeps a new store from being written under a wrong key, or under none,
// among stores that are encrypted. One store that the keys fit is enough, since
// one that is no longer opened stays under the key that it had.
func (j *Journal) checkKey(v storage.View) (mismatch error) {
	names, err := v.Stores()
	if err != nil {
		return err
	}
	for _, name := range names {
		all, err := v.Snapshots(name)
		if err != nil {
			return err
		}
		if len(all) == 0 {
			continue
		}
		key := all[len(all)-1].Key
		if key == "" && j.ring != nil {
			continue
		}
		if mismatch = j.ring.Has(key); mismatch == nil {
			break
		}
	}
	return mismatch
}

// open returns the state to start from, once that is what the back end holds.
func (s *store) open() (any, error) {
	ctx, name := context.Background(), s.handle.Name()
	var base *storage.Snapshot
	var tail []storage.Record
	err := s.j.backend.View(ctx, func(v storage.View) (err error) {
		if base, tail, err = s.read(v); err != nil {
			return err
		}
		return s.findAnchors(v)
	})
	if err != nil {
		return nil, err
	}
	expired := base != nil && s.expiry > 0 && now().Sub(s.changed) > s.expiry

	var state, replayed any
	if base == nil || expired {
		state, tail, s.history, s.written, s.tally = s.handle.Initial(), nil, nil, 0, tally{changed: now()}
	} else {
		if replayed, err = s.rebuild(base, tail); err != nil {
			return nil, err
		}
		state = s.reset(replayed)
	}
	payload, err := s.encodeSnapshot(state)
	if err != nil {
		if !s.replaysAlone(base, tail) || !s.sameStored(state, replayed) {
			return nil, err
		}
		s.handle.Provider().Report(err)
		s.tried = s.tally
		return state, nil
	}
	if s.part == nil {
		state, _ = s.state.unstored.WallClock(state)
	}
	s.tried, s.stateSize = s.tally, uint64(len(payload.Data))
	if expired {
		if err := s.j.backend.Delete(ctx, name); err != nil {
			return nil, err
		}
	}
	// Later commands build on this state, so it is saved unless it is stored
	// already. That covers migrations, resets, new fields and a replayed tail.
	if len(s.history) > 0 && len(tail) == 0 && s.holds(base, &payload) {
		if s.part != nil {
			s.digest = sha256.Sum256(payload.Data)
		}
		return state, nil
	}
	return state, s.put(ctx, payload, s.written, s.tally)
}

// replaysAlone reports whether later commands can build on base and tail with no new
// snapshot. Commands can lead to a state that no snapshot holds, and only an open store
// can take the command that mends it.
func (s *store) replaysAlone(base *storage.Snapshot, tail []storage.Record) bool {
	return s.part == nil && len(tail) > 0 && base.Version == s.version && base.Codec == nameOf(s.j.codec)
}

// holds reports whether base, the opened newest snapshot, is as p would be saved.
func (s *store) holds(base *storage.Snapshot, p *storage.Payload) bool {
	return base.Version == s.version && s.history[len(s.history)-1].Key == s.j.ring.Current() &&
		base.CommandSecrets == s.commandSecrets && base.Codec == p.Codec && base.Secrets == p.Secrets && bytes.Equal(base.Data, p.Data)
}

// read returns the newest snapshot, or nil, and the records after it, all checked
// and decrypted.
func (s *store) read(v storage.View) (base *storage.Snapshot, tail []storage.Record, err error) {
	name := s.handle.Name()
	if s.history, err = v.Snapshots(name); err != nil {
		return nil, nil, err
	}
	if n := len(s.history); n > 0 {
		newest, err := v.Snapshot(name, s.history[n-1].SnapshotID)
		if err != nil {
			return nil, nil, err
		}
		base, s.written, s.tally = &newest, newest.Seq, tally{newest.Count, newest.Bytes, newest.Time}
		if err := s.unlock(&base.Payload, seal.OfSnapshot(base), base.Sum == base.Checksum()); err != nil {
			return nil, nil, fmt.Errorf("the snapshot at seq %d: %w", base.Seq, err)
		}
	}
	for r, err := range v.Records(storage.Filter{Store: name, From: s.written + 1}) {
		if err != nil {
			return nil, nil, err
		}
		if s.leavesToCatchUp(&r) {
			break
		}
		s.add(&r)
		err = s.unlock(&r.Payload, seal.OfRecord(&r), r.Sum == r.Checksum())
		if err == nil && (base == nil || r.Prev > s.written) {
			err = fault.Errorf(storage.ErrDamaged, "what it follows, at seq %d, is missing: %s", r.Prev, mendIt)
		}
		if err != nil {
			return nil, nil, inRecord(&r, err)
		}
		s.written, tail = r.Seq, append(tail, r)
	}
	return base, tail, nil
}

// leavesToCatchUp reports whether r is of a write whose outcome was unknown. The next
// write applies it to all the stores of its commit at once. That cannot wait in a
// store with an [AfterRestore], since r does not follow from the state once reset.
func (s *store) leavesToCatchUp(r *storage.Record) bool {
	return s.j.replica == nil && r.Seq > s.j.last.Load() && len(s.resets) == 0 && r.Sum == r.Checksum()
}

const mendIt = "keep a copy of the file, and restore a backup"

func inRecord(r *storage.Record, err error) error {
	return fmt.Errorf("command %q at seq %d: %w", r.Name, r.Seq, err)
}

// unlock decrypts a payload, if it is sound and this program can read it.
func (s *store) unlock(p *storage.Payload, at seal.Place, sound bool) error {
	if !sound {
		return fault.Errorf(storage.ErrDamaged, "it is damaged, for it does not match its checksum: %s", mendIt)
	}
	if err := s.checkVersion(at.Version); err != nil {
		return err
	}
	if p.Codec != "" && p.Codec != nameOf(s.j.codec) {
		return fault.Errorf(ErrIncompatible, "it was written with codec %q: pass that to persist.UseCodec", p.Codec)
	}
	return s.j.ring.Open(p, at)
}

// rebuild returns the state that was live, as the present version has it.
func (s *store) rebuild(base *storage.Snapshot, tail []storage.Record) (any, error) {
	payload, version, seq := base.Payload, base.Version, base.Seq
	for i := len(tail) - 1; i >= 0; i-- { // a stored state makes all before it needless
		if r := &tail[i]; r.IsState {
			payload, version, seq, tail = r.Payload, r.Version, r.Seq, tail[i+1:]
			break
		}
	}
	state, err := s.decodeState(payload, version)
	if err != nil {
		return nil, fmt.Errorf("the state at seq %d: %w", seq, err)
	}
	for i := range tail {
		step, err := s.stepOf(&tail[i])
		if err == nil {
			if state, err = s.replay(state, step, &tail[i]); err == nil {
				continue
			}
		}
		return nil, inRecord(&tail[i], err)
	}
	return state, nil
}

// reset applies the store's [AfterRestore] options.
func (s *store) reset(state any) any {
	for _, reset := range s.resets {
		state = reset(state)
	}
	return state
}

func (s *store) replay(state any, step mvu.Step, r *storage.Record) (any, error) {
	next, err := s.handle.Reduce(state, step)
	if err == nil {
		next, _ = s.withInitial(next)
		return next, nil
	}
	known := []any{state}
	if c := s.commands[cmp.Or(s.aliases[r.Name], r.Name)]; c != nil {
		command := reflect.New(c.typ).Interface()
		_ = c.decode(&r.Payload, command) // as much as fits will do, to find its secrets
		known = append(known, command)
	}
	return nil, fault.Errorf(ErrIncompatible, "its reducer once accepted it, and now does not: %w: "+
		"add persist.Upgrade, or run the old program once more and let it close", scrubbed(err, known...))
}

// decodeState returns the state in an opened payload of some version.
func (s *store) decodeState(p storage.Payload, version int) (any, error) {
	p, err := s.migrated(p, version)
	if err != nil {
		return nil, err
	}
	into := reflect.New(s.state.typ)
	if err := s.state.decode(&p, into.Interface()); err != nil {
		return nil, fault.Errorf(ErrIncompatible, "it does not fit %v: %w: correct the data, or if the type has changed add persist.Migrate", s.state.typ, err)
	}
	saved, initial := into.Elem().Interface(), s.handle.Initial()
	defaults := s.saved(initial)
	if s.state.form != nil {
		saved = s.state.form.WithDefaults(saved, p.Data, defaults)
	}
	saved, _ = s.state.unstored.WithExcluded(saved, defaults)
	if s.part != nil {
		return s.part.load(initial, saved), nil
	}
	return saved, nil
}
