package table

import (
	"cmp"
	"context"
	"io/fs"
	"iter"
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/pawl/pawl/middleware/persist/internal/fault"
	"github.com/pawl/pawl/middleware/persist/storage"
	"github.com/pawl/pawl/mvu"
)

// Backend is a [storage.Backend] whose every write makes a new [Data].
type Backend struct {
	name   string
	commit func(Data) error

	mu     sync.Mutex // orders writes
	data   atomic.Pointer[Data]
	closed atomic.Bool
}

// New returns a back end that holds data. Its errors start with name. If commit
// is not nil, a write takes effect only once commit has accepted its result.
func New(name string, data Data, commit func(Data) error) *Backend {
	b := &Backend{name: name, commit: commit}
	data.Log = slices.Clip(data.Log)
	b.data.Store(&data)
	return b
}

// Current returns what b holds now, even if it is closed.
func Current(b *Backend) Data { return *b.data.Load() }

func (b *Backend) ready(ctx context.Context) error {
	if b.closed.Load() {
		return fault.Errorf(fs.ErrClosed, "%s is closed", b.name)
	}
	return ctx.Err()
}

func (b *Backend) update(ctx context.Context, change func(*Data) error) error {
	b.mu.Lock()
	defer b.mu.Unlock()
	if err := b.ready(ctx); err != nil {
		return err
	}
	next := Current(b)
	err := change(&next)
	if err == nil && b.commit != nil {
		err = b.commit(next)
	}
	if err == nil {
		b.data.Store(&next)
	}
	return err
}

// View implements [storage.Source].
func (b *Backend) View(ctx context.Context, fn func(storage.View) error) error {
	if err := b.ready(ctx); err != nil {
		return err
	}
	return fn(Current(b))
}

// Append implements [storage.Backend].
func (b *Backend) Append(ctx context.Context, after uint64, records []storage.Record) error {
	return b.update(ctx, func(d *Data) error {
		if after != d.Position.Last {
			return fault.Errorf(mvu.ErrConflict, "%s ends at seq %d, not %d", b.name, d.Position.Last, after)
		}
		if err := storage.CheckOrder(after, records); err != nil {
			return err
		}
		for i := range records {
			d.Add(storage.Entry{Record: &records[i]})
		}
		return nil
	})
}

// Save implements [storage.Backend].
func (b *Backend) Save(ctx context.Context, s storage.Snapshot, drop storage.Drop) error {
	return b.update(ctx, func(d *Data) error {
		d.trim(s.Store, drop.Records)
		d.put(&s, drop.Snapshots)
		return nil
	})
}

// Delete implements [storage.Backend].
func (b *Backend) Delete(ctx context.Context, store string) error {
	return b.update(ctx, func(d *Data) error {
		d.trim(store, math.MaxUint64)
		delete(d.Saved, store)
		return nil
	})
}

// Advance implements [storage.Backend].
func (b *Backend) Advance(ctx context.Context, seq uint64) error {
	return b.update(ctx, func(d *Data) error {
		d.Raise(storage.Head{Highest: seq})
		return nil
	})
}

// Fill implements [storage.Backend].
func (b *Backend) Fill(ctx context.Context, head storage.Head, entries iter.Seq2[storage.Entry, error]) error {
	return b.update(ctx, func(d *Data) error {
		if len(d.Log)+len(d.Saved) > 0 {
			return fault.Errorf(fs.ErrExist, "%s already holds data: use a new one", b.name)
		}
		*d = Data{Position: d.Position}
		d.Raise(head)
		for e, err := range entries {
			if err = cmp.Or(err, ctx.Err()); err != nil {
				return err
			}
			d.Add(e)
		}
		return nil
	})
}

// Close implements [storage.Source].
func (b *Backend) Close() error {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.closed.Store(true)
	return nil
}
