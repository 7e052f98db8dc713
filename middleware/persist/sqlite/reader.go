package sqlite

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"os"

	lib "modernc.org/sqlite/lib"

	"github.com/pawl/pawl/middleware/persist/internal/fault"
	"github.com/pawl/pawl/middleware/persist/internal/files"
	"github.com/pawl/pawl/middleware/persist/storage"
)

// Reader is a journal that is open for reading only. It is a [storage.Source].
type Reader struct {
	path string
	pool *sql.DB
}

// OpenReader opens an existing journal, whether or not another process is
// writing it, and never changes it. Its errors are those of [Open], or wrap
// fs.ErrNotExist.
func OpenReader(path string) (*Reader, error) {
	path, err := files.Existing(path)
	if err != nil {
		return nil, fmt.Errorf("sqlite: %w", err)
	}
	r, err := openReader(path, "mode=ro")
	if c := code(err) & 0xff; c == lib.SQLITE_CANTOPEN || c == lib.SQLITE_READONLY {
		// In a read-only folder SQLite cannot make its side files. If there is no
		// log, there is no writer either, and the file alone is complete.
		if _, walErr := os.Stat(path + "-wal"); errors.Is(walErr, fs.ErrNotExist) {
			return openReader(path, "mode=ro&immutable=1")
		}
	}
	return r, err
}

func openReader(path, query string) (*Reader, error) {
	pool, err := connect(path, query)
	if err != nil {
		return nil, err
	}
	if err := identify(pool, path); err != nil {
		return nil, errors.Join(err, pool.Close())
	}
	return &Reader{path, pool}, nil
}

// View implements [storage.Source]. The file's log cannot be recycled while fn runs.
func (r *Reader) View(ctx context.Context, fn func(storage.View) error) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	tx, err := r.pool.BeginTx(context.WithoutCancel(ctx), nil)
	if err != nil {
		return explain(r.path, "read", err)
	}
	defer func() { _ = tx.Rollback() }() // it wrote nothing
	v := &view{ctx: ctx, tx: tx, path: r.path}
	// The first read fixes the moment that the transaction sees.
	if err := tx.QueryRow(selectHead).Scan(&v.head.Last, &v.head.Highest); err != nil {
		return v.fail(err)
	}
	return fn(v)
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
	err = files.Create(path, func(temp string) error {
		_, err := r.pool.ExecContext(ctx, "VACUUM INTO ?", temp)
		return err
	})
	return explain(r.path, "back up", err)
}

// Close implements [storage.Source].
func (r *Reader) Close() error { return explain(r.path, "close", r.pool.Close()) }
