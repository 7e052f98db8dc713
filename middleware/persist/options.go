package persist

import (
	"errors"
	"fmt"
	"reflect"
	"time"

	"github.com/pawl/pawl/middleware/persist/internal/seal"
	"github.com/pawl/pawl/mvu"
)

// Option configures a [Journal]. A mistake in one is reported by NewStore.
type Option func(*config) error

// config is what a journal's options say.
type config struct {
	codec Codec // nil for JSON
	ring  *seal.Ring
	every uint64 // zero for the default
	keep  retention
	optIn bool
}

// UseCodec replaces JSON. Data that is already stored as JSON is still read, and
// converted. Tools can then show the data only as bytes.
func UseCodec(codec Codec) Option {
	return func(c *config) error {
		if nameOf(codec) == "" {
			return errors.New("persist: UseCodec needs a codec with a name: leave the option out for JSON")
		}
		c.codec = codec
		return nil
	}
}

// Encrypt encrypts states and commands with AES-256-GCM, under a key of 32 random
// bytes. Names, times and sizes stay readable.
//
// A store that was written in the clear, or under one of the old keys, is saved
// under key when it is opened, and its history is dropped.
func Encrypt(key []byte, old ...[]byte) Option {
	return func(c *config) (err error) {
		if c.ring, err = seal.NewRing(append([][]byte{key}, old...)...); err != nil {
			return fmt.Errorf("persist: Encrypt: %w", err)
		}
		return nil
	}
}

// SnapshotEvery takes a snapshot of a journaled store after that many of its
// commands, which bounds what is replayed after a crash. The default is 1,000,
// or more while the commands are much smaller, taken together, than the state.
func SnapshotEvery(commands int) Option {
	return func(c *config) error {
		if commands < 1 {
			return fmt.Errorf("persist: SnapshotEvery(%d): pass a positive number", commands)
		}
		c.every = uint64(commands)
		return nil
	}
}

// KeepHistory sets how much of each store's past is kept for inspection: that
// many commands, or that many bytes of them, whichever is less. More is kept
// until the next snapshots. The default is 100,000 commands and 64 MiB. Restoring
// needs none of it.
func KeepHistory(commands int, bytes int64) Option {
	return func(c *config) error {
		if commands < 0 || bytes < 0 {
			return fmt.Errorf("persist: KeepHistory(%d, %d): pass numbers that are not negative", commands, bytes)
		}
		c.keep = retention{uint64(commands), uint64(bytes)}
		return nil
	}
}

// OptIn makes a journal take only the stores that name it with [In]. It is for a
// provider's second journal.
func OptIn() Option {
	return func(c *config) error {
		c.optIn = true
		return nil
	}
}

// choices are what a store's options say.
type choices struct {
	journal  *Journal // nil for whichever is not OptIn
	skip     bool
	part     *part // nil unless the store is snapshot-only
	debounce time.Duration
	expiry   time.Duration
	resets   []func(any) any
	evolution
}

// part is what a snapshot-only store saves of its state.
type part struct {
	typ  reflect.Type
	save func(state any) any
	load func(initial, saved any) any
}

// choice is the annotation that each store option leaves.
type choice func(*choices) error

func choose[S any](c choice) mvu.StoreOption[S] { return mvu.Annotate[S](c) }

func choicesOf(h *mvu.Handle) (choices, error) {
	c := choices{debounce: 250 * time.Millisecond}
	for _, annotation := range h.Annotations() {
		if apply, ok := annotation.(choice); ok {
			if err := apply(&c); err != nil {
				return c, fmt.Errorf("persist: store %q: %w", h.Name(), err)
			}
		}
	}
	return c, nil
}

// as converts a value that is known to be a T, which may be a nil interface.
func as[T any](v any) T {
	t, _ := v.(T)
	return t
}

// Skip keeps a store out of storage, whatever its other options say. It starts
// from its initial state in every run.
func Skip[S any]() mvu.StoreOption[S] {
	return choose[S](func(c *choices) error {
		c.skip = true
		return nil
	})
}

// In keeps a store in the given journal, which its provider must use. See [OptIn].
func In[S any](j *Journal) mvu.StoreOption[S] {
	return choose[S](func(c *choices) error {
		if j == nil || !j.used.Load() {
			return errors.New("the journal given to persist.In is not in use: pass it to mvu.Use too")
		}
		c.journal = j
		return nil
	})
}

// SnapshotOnly saves a store's state in place of its commands: soon after it
// changes (see [Debounce]), at [Journal.Flush], and at Close. Dispatch does not
// wait for the disk, so a crash loses the latest changes.
func SnapshotOnly[S any]() mvu.StoreOption[S] {
	return choose[S](func(c *choices) error {
		if c.part == nil {
			c.part = &part{reflect.TypeFor[S](), func(s any) any { return s }, func(_, s any) any { return s }}
		}
		return nil
	})
}

// SnapshotPart is [SnapshotOnly] for a part of the state. save picks the part, and
// is called for every command, so keep it cheap. load puts a saved part into the
// initial state. Both must be pure. Migrations apply to the part.
//
// Tag the part's secret fields too. If a secret of the state is found in a field
// without the tag, tools mask the whole part.
func SnapshotPart[S, P any](save func(S) P, load func(initial S, saved P) S) mvu.StoreOption[S] {
	return choose[S](func(c *choices) error {
		if save == nil || load == nil {
			return errors.New("SnapshotPart was given a nil function: pass both, or use SnapshotOnly")
		}
		c.part = &part{
			typ:  reflect.TypeFor[P](),
			save: func(s any) any { return save(as[S](s)) },
			load: func(s, p any) any { return load(as[S](s), as[P](p)) },
		}
		return nil
	})
}

// Debounce sets how long after a change a snapshot-only store is saved. Changes
// in that time share the save, and do not put it off. The default is 250 ms.
func Debounce[S any](d time.Duration) mvu.StoreOption[S] {
	return choose[S](func(c *choices) error {
		if d < 0 {
			return fmt.Errorf("Debounce(%v): pass a duration that is not negative", d)
		}
		c.debounce = d
		return nil
	})
}

// Expire makes NewStore delete a store's data, and start from the initial state,
// if the store last changed more than d ago. An open store never expires.
func Expire[S any](d time.Duration) mvu.StoreOption[S] {
	return choose[S](func(c *choices) error {
		if d <= 0 {
			return fmt.Errorf("Expire(%v): pass a positive duration, or leave the option out", d)
		}
		c.expiry = d
		return nil
	})
}

// AfterRestore passes a restored state through reset before anyone sees it, to
// clear what should not outlive the process, such as a Loading flag. It is not
// called for a store that has no data yet.
func AfterRestore[S any](reset func(S) S) mvu.StoreOption[S] {
	return choose[S](func(c *choices) error {
		if reset == nil {
			return errors.New("AfterRestore was given a nil function: pass a func(S) S")
		}
		c.resets = append(c.resets, func(s any) any { return reset(as[S](s)) })
		return nil
	})
}
