package sqlite

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"sync/atomic"

	lib "modernc.org/sqlite/lib"

	"github.com/pawl/pawl/middleware/persist/internal/fault"
	"github.com/pawl/pawl/middleware/persist/internal/files"
	"github.com/pawl/pawl/middleware/persist/storage"
)

// Reader is a journal that is open for reading only. It is a [storage.Source].
type Reader struct {
	path   string
	pool   *sql.DB
	bare   *sql.DB     // reads the file alone, with no locks; nil unless the folder is read-only
	file   fs.FileInfo // as it was opened; nil in a DB, which reads whatever it writes
	damage error       // why SQLite opened the file only when told to overlook faults
	closed atomic.Bool
}

// OpenReader opens an existing journal, whether or not another process is
// writing it, and never changes it. Its errors are those of [Open], or wrap
// fs.ErrNotExist.
//
// Unlike Open it accepts a file that has lost its end, so that the rest can be
// salvaged. A read that needs the lost part wraps [storage.ErrDamaged].
func OpenReader(path string) (*Reader, error) {
	path, err := files.Existing(path)
	if err != nil {
		return nil, fmt.Errorf("sqlite: %w", err)
	}
	r, err := openReader(path)
	if code(err)&0xff != lib.SQLITE_CORRUPT {
		return r, err
	}
	// With this pragma SQLite believes the file's size over its header. The
	// connection still cannot write.
	r, again := openReader(path, "writable_schema(ON)")
	if again != nil {
		return nil, err
	}
	r.damage = damaged(path, errors.New("it is cut short, or its first page is malformed"))
	return r, nil
}

func openReader(path string, pragmas ...string) (r *Reader, err error) {
	r = &Reader{path: path}
	if r.file, err = os.Stat(path); err != nil {
		return nil, fmt.Errorf("sqlite: %w", err)
	}
	if r.pool, err = connect(path, "mode=ro", pragmas...); err != nil {
		return nil, err
	}
	if err = identify(r.pool, path); lacksSideFiles(path, err) {
		if r.bare, err = connect(path, "mode=ro&immutable=1", pragmas...); err == nil {
			r.bare.SetMaxIdleConns(0) // such a connection never refreshes its cache
			err = identify(r.bare, path)
		}
	}
	if err != nil {
		return nil, errors.Join(err, r.Close())
	}
	return r, nil
}

// read calls fn with the connections that can read the file now.
func (r *Reader) read(fn func(*sql.DB) error) error {
	if r.file == nil {
		return fn(r.pool)
	}
	before, err := r.stat()
	if err != nil {
		return err
	}
	if r.bare == nil || !lacksSideFiles(r.path, touch(r.pool)) {
		return fn(r.pool)
	}
	err = fn(r.bare)
	// No lock kept a writer from starting meanwhile, and folding its log into the file.
	if after, statErr := r.stat(); statErr != nil || after.Size() != before.Size() || !after.ModTime().Equal(before.ModTime()) {
		return fmt.Errorf("sqlite: %s changed while it was read from a read-only folder: try again", r.path)
	}
	return err
}

// stat fails unless the path still leads to the file that was opened.
func (r *Reader) stat() (fs.FileInfo, error) {
	info, err := os.Stat(r.path)
	switch {
	case errors.Is(err, fs.ErrNotExist), err == nil && !os.SameFile(info, r.file):
		return nil, fault.Errorf(fs.ErrNotExist, "sqlite: %s was replaced or removed while it was being read: open it again", r.path)
	case err != nil:
		return nil, fmt.Errorf("sqlite: %w", err)
	}
	return info, nil
}

// View implements [storage.Source]. The file's log cannot be recycled while fn runs.
// Once the file has been replaced or removed, the error wraps fs.ErrNotExist.
func (r *Reader) View(ctx context.Context, fn func(storage.View) error) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	return r.read(func(pool *sql.DB) error {
		tx, err := pool.BeginTx(context.WithoutCancel(ctx), nil)
		if err != nil {
			return explain(r.path, "read", err)
		}
		defer func() { _ = tx.Rollback() }() // it wrote nothing
		v := &view{ctx: ctx, tx: tx, path: r.path, damage: r.damage}
		if err := v.begin(); err != nil {
			return err
		}
		return fn(v)
	})
}

// Backup writes a compact copy of the journal, as it is at one moment, to a new
// file that only its owner can read. Writers carry on meanwhile. The file appears
// whole or not at all; if it exists already, the error wraps fs.ErrExist.
func (r *Reader) Backup(ctx context.Context, path string) error {
	path, exists, err := files.Resolve(path)
	switch {
	case err != nil:
		return fmt.Errorf("sqlite: %w", err)
	case exists:
		return fault.Errorf(fs.ErrExist, "sqlite: %s already exists: choose another name, or remove it", path)
	}
	if wal, err := os.Stat(path + "-wal"); err == nil && wal.Size() > 0 {
		return fault.Errorf(fs.ErrExist, "sqlite: %s-wal, the log of another journal, would corrupt the copy: choose another name, or remove it", path)
	}
	if r.damage != nil {
		return r.damage
	}
	err = files.Create(path, func(temp string) error {
		return r.read(func(pool *sql.DB) error {
			_, err := pool.ExecContext(ctx, "VACUUM INTO ?", temp)
			return err
		})
	})
	return explain(r.path, "back up", err)
}

// Close implements [storage.Source]. It removes the side files that reading has
// made, unless another connection uses them or the log holds commits.
func (r *Reader) Close() error {
	if r.closed.Swap(true) {
		return nil
	}
	err := r.pool.Close()
	if r.bare != nil {
		err = errors.Join(err, r.bare.Close())
	}
	if _, replaced := r.stat(); replaced == nil {
		removeSideFiles(r.path)
	}
	return explain(r.path, "close", err)
}
