package persist

import (
	"errors"
	"fmt"
	"math"
	"reflect"

	"github.com/pawl/pawl/internal/value"
	"github.com/pawl/pawl/middleware/persist/internal/fault"
	"github.com/pawl/pawl/middleware/persist/storage"
	"github.com/pawl/pawl/mvu"
)

// evolution is how a store's data of earlier versions is read.
type evolution struct {
	version int
	steps   map[int]*step // by the version that they lead to
	aliases map[string]string
}

// step leads from one version to the next.
type step struct {
	migrate      conversion            // nil if the state stays as it is
	upgrades     map[string]conversion // by the command's old name
	sameCommands bool
}

// conversion reads an old value through decode, and returns the new one.
type conversion func(decode func(into any) error) (any, error)

func convert[From any](fn func(From) (any, error)) conversion {
	return func(decode func(any) error) (to any, err error) {
		var from From
		if err := decode(&from); err != nil {
			return nil, fmt.Errorf("the data does not fit %v: %w", reflect.TypeFor[From](), err)
		}
		err = guard("migration", func() (err error) {
			to, err = fn(from)
			return err
		})
		return to, scrubbed(err, from)
	}
}

// scrubbed returns err without the secrets of values in its text.
func scrubbed(err error, values ...any) error {
	if err == nil {
		return nil
	}
	if text := value.Scrub(err.Error(), values...); text != err.Error() {
		return errors.New(text)
	}
	return err
}

// inVersion makes an option that changes the step to a version.
func inVersion[S any](option string, version int, change func(*step) error) mvu.StoreOption[S] {
	return choose[S](func(c *choices) error {
		if version < 1 || version > math.MaxInt32 {
			return fmt.Errorf("%s(%d): number the versions from 1", option, version)
		}
		if c.steps == nil {
			c.steps = map[int]*step{}
		}
		if c.steps[version] == nil {
			c.steps[version] = &step{upgrades: map[string]conversion{}}
		}
		c.version = max(c.version, version)
		return change(c.steps[version])
	})
}

// Migrate converts a stored state to a version from the one before it. A store's
// version is the highest that its options name, or 0. From is the old shape, and
// must have a place for every stored field. To is the new one: in the last
// migration that is usually S.
//
// NewStore runs the migrations that are due, in order, and saves the result once
// all have succeeded. If one fails, the stored data is as it was.
//
// After a crash there may also be commands of the old version to replay. Say what
// they mean now with [SameCommands] and [Upgrade], or NewStore will refuse them.
func Migrate[S, From, To any](version int, fn func(From) (To, error)) mvu.StoreOption[S] {
	return inVersion[S]("Migrate", version, func(s *step) error {
		if fn == nil || s.migrate != nil {
			return fmt.Errorf("the migration to version %d is nil, or is given twice: pass one function for each version", version)
		}
		s.migrate = convert(func(from From) (any, error) {
			to, err := fn(from)
			return &to, err
		})
		return nil
	})
}

// SameCommands declares that commands stored before a version mean the same in
// it, apart from those with an [Upgrade]. After a crash they are replayed, by the
// present reducers, on the migrated state.
func SameCommands[S any](version int) mvu.StoreOption[S] {
	return inVersion[S]("SameCommands", version, func(s *step) error {
		s.sameCommands = true
		return nil
	})
}

// Upgrade reads the commands of one name that were stored before a version. fn
// gets the old payload, and returns a present command that has the same effect on
// the migrated state. If a name has several upgrades, the earliest that applies
// is the only one used.
func Upgrade[S, Old any](version int, name string, fn func(Old) (mvu.Command[S], error)) mvu.StoreOption[S] {
	return inVersion[S]("Upgrade", version, func(s *step) error {
		if fn == nil || s.upgrades[name] != nil {
			return fmt.Errorf("the upgrade of %s to version %d is nil, or is given twice: pass one function", name, version)
		}
		s.upgrades[name] = convert(func(old Old) (any, error) { return fn(old) })
		return nil
	})
}

// Alias reads the commands that were stored under an old name as those of the
// present name. It needs no new version.
func Alias[S any](old, present string) mvu.StoreOption[S] {
	return choose[S](func(c *choices) error {
		if _, twice := c.aliases[old]; twice {
			return fmt.Errorf("there are two aliases for %s: pass one", old)
		}
		if c.aliases == nil {
			c.aliases = map[string]string{}
		}
		c.aliases[old] = present
		return nil
	})
}

func (e *evolution) checkAliases(h *mvu.Handle) error {
	commands := h.Commands()
	for old, present := range e.aliases {
		if commands[present] == nil || commands[old] != nil {
			return fmt.Errorf("persist: store %q: Alias(%q, %q) must lead from a name that the store no longer handles to one that it does",
				h.Name(), old, present)
		}
	}
	return nil
}

func (s *store) checkVersion(stored int) error {
	if stored <= s.version {
		return nil
	}
	return fault.Errorf(storage.ErrNewer, "it has version %d, and this program knows up to version %d: run a newer program", stored, s.version)
}

// migrated returns a stored state of some version in the shape of the present one.
func (s *store) migrated(p storage.Payload, stored int) (storage.Payload, error) {
	for version := stored + 1; version <= s.version; version++ {
		step := s.steps[version]
		if step == nil {
			return p, fault.Errorf(ErrIncompatible, "it has version %d, and nothing leads to version %d: add persist.Migrate(%[2]d, ...)", stored, version)
		}
		if step.migrate == nil {
			continue
		}
		to, err := step.migrate(func(into any) error { return s.decodeOld(&p, into) })
		if err == nil {
			p.Codec = nameOf(s.j.codec)
			p.Data, err = marshal(s.j.codec, to)
		}
		if err != nil {
			return p, fault.Errorf(ErrIncompatible, "the migration to version %d failed, and the stored data is unchanged: %w", version, scrubbed(err, to))
		}
	}
	return p, nil
}

// decodeOld decodes into a type of a migration, which need not be storable.
func (s *store) decodeOld(p *storage.Payload, into any) error {
	if c, err := newCoder(reflect.TypeOf(into).Elem(), s.j.codec, storage.MaxStateSize); err == nil {
		return c.decode(p, into)
	}
	return unmarshal(s.j.codec, p, into)
}

// stepOf returns the present command for an opened record that holds a command.
func (s *store) stepOf(r *storage.Record) (mvu.Step, error) {
	name := r.Name
	present, renamed := s.aliases[name]
	if renamed {
		name = present
	}
	for version := r.Version + 1; version <= s.version; version++ {
		step := s.steps[version]
		if step != nil {
			upgrade := step.upgrades[r.Name]
			if upgrade == nil {
				upgrade = step.upgrades[name]
			}
			if upgrade != nil {
				cmd, err := upgrade(func(into any) error { return s.decodeOld(&r.Payload, into) })
				if err != nil {
					err = fault.Errorf(ErrIncompatible, "its upgrade to version %d failed: %w", version, err)
				}
				return s.handle.To(cmd), err
			}
		}
		if step == nil || !step.sameCommands {
			return mvu.Step{}, fault.Errorf(ErrIncompatible, "version %d stored it and did not close, and it may mean something else in version %d: "+
				"add persist.SameCommands(%[2]d) or persist.Upgrade(%[2]d, ...), or run the old program once more and let it close", r.Version, version)
		}
	}
	c := s.commands[name]
	if c == nil {
		return mvu.Step{}, fault.Errorf(ErrIncompatible, "%w by that name: if it was renamed, add persist.Alias", errNoReducer)
	}
	step, err := s.handle.Decode(name, func(into any) error { return c.decode(&r.Payload, into) })
	if err != nil {
		err = fault.Errorf(ErrIncompatible, "it does not fit %v: %w: add persist.Upgrade", c.typ, err)
	}
	return step, err
}

var errNoReducer = fault.Errorf(mvu.ErrUnhandled, "the store has no reducer for a command")
