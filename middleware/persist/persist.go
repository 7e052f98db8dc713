package persist

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/pawl/pawl/middleware/persist/internal/fault"
	"github.com/pawl/pawl/middleware/persist/storage"
	"github.com/pawl/pawl/mvu"
)

// Journal is the middleware that keeps one provider's stores in one back end.
// Apps call [Journal.Flush], [Journal.Delete] and [Journal.CatchUp]; its other
// methods are hooks for the provider.
type Journal struct {
	backend storage.Backend
	replica *replica // nil unless other nodes share the back end
	config
	invalid error
	used    atomic.Bool // by a provider
	shared  atomic.Bool // by more than one

	// The provider runs its hooks one at a time, which guards these.
	byHandle  map[*mvu.Handle]*store
	elsewhere map[*mvu.Handle]*Journal // stores given to another journal, which has yet to be seen to have them
	wholes    map[*mvu.Call]bool       // calls that replay could not repeat; see rehearse
	started   bool                     // the back end's head has been read
	committed uint64                   // the last Seq, of any store

	records []storage.Record // scratch space; writes do not overlap

	last     atomic.Uint64 // the back end's Head.Last, as far as the open stores show it
	catchUps atomic.Uint64 // counts their starts and their ends, so it is odd during one

	// naming keeps Delete apart from the opening of a store. It is taken before mu.
	naming sync.Mutex
	mu     sync.Mutex
	byName map[string]*store
	due    []*store // those that wait for the saver
	saving bool     // the saver is running
	closed bool
	saver  sync.WaitGroup
}

var _ interface {
	mvu.Middleware
	mvu.SharedJournal
	mvu.StoreOpener
	mvu.StoreCloser
	mvu.Committer
} = (*Journal)(nil)

// New returns middleware that journals every store in backend, unless options say
// otherwise. Pass it to [mvu.Use], after any middleware that rewrites commands.
// Closing the provider closes backend.
func New(backend storage.Backend, opts ...Option) *Journal {
	j := &Journal{
		backend:   backend,
		config:    config{keep: retention{commands: 100_000, bytes: 64 << 20}},
		byHandle:  map[*mvu.Handle]*store{},
		elsewhere: map[*mvu.Handle]*Journal{},
		wholes:    map[*mvu.Call]bool{},
		byName:    map[string]*store{},
	}
	if v := reflect.ValueOf(backend); backend == nil || v.Kind() == reflect.Pointer && v.IsNil() {
		j.backend, j.invalid = nil, errors.New("persist: the back end is nil: check the error of the call that opened it")
	}
	if shared, ok := j.backend.(storage.Shared); ok {
		j.replica = &replica{j: j, backend: shared}
	}
	for _, opt := range opts {
		if opt != nil {
			j.invalid = errors.Join(j.invalid, opt(&j.config))
		}
	}
	return j
}

// Flush saves, and waits for, each snapshot-only store that has changed.
func (j *Journal) Flush(ctx context.Context) (err error) {
	j.mu.Lock()
	stores := slices.Collect(maps.Values(j.byName))
	j.mu.Unlock()
	for _, s := range stores {
		if s.part != nil {
			err = errors.Join(err, s.save(ctx))
		}
	}
	return err
}

// Delete removes all the data of a store, by its full name. The store must not be
// open, here or on another node. It is no error if there is no data.
func (j *Journal) Delete(ctx context.Context, store string) error {
	if j.invalid != nil {
		return j.invalid
	}
	j.naming.Lock()
	defer j.naming.Unlock()
	if j.named(store) != nil {
		return fault.Errorf(storage.ErrInUse, "persist: cannot delete store %q, which is open: close it first", store)
	}
	if err := j.backend.Delete(ctx, store); err != nil {
		return fmt.Errorf("persist: cannot delete store %q: %w", store, err)
	}
	return nil
}

func (j *Journal) named(name string) *store {
	j.mu.Lock()
	defer j.mu.Unlock()
	return j.byName[name]
}

// CloseStore saves the store's state, so that nothing is left to replay.
func (j *Journal) CloseStore(h *mvu.Handle) error {
	delete(j.elsewhere, h)
	s := j.byHandle[h]
	if s == nil {
		return nil
	}
	delete(j.byHandle, h)
	err := s.close()
	j.mu.Lock()
	defer j.mu.Unlock()
	delete(j.byName, h.Name())
	return err
}

// Close closes the back end. The provider calls it, once its stores are closed.
func (j *Journal) Close() error {
	j.mu.Lock()
	again := j.closed
	j.closed = true
	j.mu.Unlock()
	if again || j.backend == nil {
		return nil
	}
	j.saver.Wait()
	var err error
	if j.replica != nil {
		j.replica.close()
	} else if j.committed > 0 { // Seq goes on from here, even if the last commands were not stored
		var head storage.Head
		if head, err = j.head(); err == nil && j.committed > head.Highest {
			err = j.backend.Advance(context.Background(), j.committed)
		}
	}
	if err = errors.Join(err, j.backend.Close()); err != nil {
		return fmt.Errorf("persist: closing: %w", err)
	}
	return nil
}

func (j *Journal) head() (head storage.Head, err error) {
	err = j.backend.View(context.Background(), func(v storage.View) (err error) {
		head, err = v.Head()
		return err
	})
	return head, err
}
