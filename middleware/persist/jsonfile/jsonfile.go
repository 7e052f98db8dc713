// Package jsonfile keeps stores in one JSON file that people can read and edit.
//
// Every write replaces the whole file, atomically. That suits small programs whose
// stores are snapshot-only. It can hold a journal too, but slowly.
package jsonfile

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"sync"

	"github.com/pawl/pawl/middleware/persist/internal/fault"
	"github.com/pawl/pawl/middleware/persist/internal/files"
	"github.com/pawl/pawl/middleware/persist/internal/table"
	"github.com/pawl/pawl/middleware/persist/storage"
	"github.com/pawl/pawl/mvu"
)

// DB is a JSON file that is open for writing. It is a [storage.Backend]: pass
// it to persist.New, which takes over closing it.
type DB struct {
	*backend
	path   string
	known  []byte // the file as it was last read or written
	unlock func() error
}

type backend = table.Backend

var _ storage.Backend = (*DB)(nil)

// Open opens the file at path for writing. If there is none, the first write
// creates it, for only its owner to read; the folder must exist.
//
// The file is read once, here. If it is edited while it is open, the next write
// first moves the edited text to a file beside it, whose name ends in ".edited".
//
// The error wraps [storage.ErrInUse], [storage.ErrForeign], [storage.ErrDamaged]
// or [storage.ErrNewer] where one applies, and the file is then left as it was.
func Open(path string) (*DB, error) {
	path, exists, err := files.Resolve(path)
	if err != nil {
		return nil, fmt.Errorf("jsonfile: %w", err)
	}
	r := &Reader{path: path}
	if exists { // so that no lock file is left beside a file that is not ours
		if _, err := r.load(); err != nil {
			return nil, err
		}
	}
	unlock, err := files.Lock(path)
	if err != nil {
		return nil, fmt.Errorf("jsonfile: %w", err)
	}
	data, err := r.load()
	if err != nil && (exists || !errors.Is(err, fs.ErrNotExist)) {
		return nil, errors.Join(err, unlock())
	}
	db := &DB{path: path, known: r.raw, unlock: sync.OnceValue(unlock)}
	db.backend = table.New("jsonfile: "+path, data, db.write)
	return db, nil
}

// Close lets another writer in.
func (db *DB) Close() error { return errors.Join(db.backend.Close(), db.unlock()) }

func (db *DB) write(data table.Data) error {
	text, err := format(data)
	if err == nil {
		err = db.replace(text)
	}
	if err != nil {
		return fmt.Errorf("jsonfile: cannot write %s: %w", db.path, err)
	}
	db.known = text
	if err := files.SyncFolder(db.path); err != nil {
		return fault.Errorf(mvu.ErrUnknownOutcome, "jsonfile: the new %s may or may not have reached the disk: %w", db.path, err)
	}
	return nil
}

func (db *DB) replace(text []byte) error {
	mode := fs.FileMode(0o600)
	switch present, info, err := read(db.path); {
	case errors.Is(err, fs.ErrNotExist):
	case err != nil:
		return err
	case !bytes.Equal(present, db.known):
		if err := writeAtomically(db.path+".edited", present, mode); err != nil {
			return err
		}
		fallthrough
	default:
		mode = info.Mode().Perm()
	}
	return writeAtomically(db.path, text, mode)
}

// writeAtomically uses one temporary name, which the lock makes safe, so that
// crashes do not pile up leftovers.
func writeAtomically(path string, text []byte, mode fs.FileMode) error {
	temp := path + ".tmp"
	_ = os.Remove(temp) // if it stays, the next call says so
	out, err := os.OpenFile(temp, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return err
	}
	_, err = out.Write(text)
	_ = out.Chmod(mode) // not every file system has permissions
	if err = errors.Join(err, out.Sync(), out.Close()); err == nil {
		err = os.Rename(temp, path)
	}
	if err != nil {
		_ = os.Remove(temp) // the first error is the one that matters
	}
	return err
}

func read(path string) ([]byte, fs.FileInfo, error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, nil, err
	}
	if info.Size() > maxSize {
		return nil, nil, errTooLarge(info.Size())
	}
	raw, err := os.ReadFile(path)
	return raw, info, err
}

// Reader is a JSON file that is open for reading only. It is a [storage.Source]
// whose every view is of the file as it is then.
type Reader struct {
	path string

	mu     sync.Mutex
	raw    []byte
	data   table.Data
	closed bool
}

// OpenReader opens an existing file, whether or not another process is writing
// it, and never changes it. Its errors are those of [Open], or wrap fs.ErrNotExist.
func OpenReader(path string) (*Reader, error) {
	path, err := files.Existing(path)
	if err != nil {
		return nil, fmt.Errorf("jsonfile: %w", err)
	}
	r := &Reader{path: path}
	if _, err := r.load(); err != nil {
		return nil, err
	}
	return r, nil
}

func (r *Reader) load() (table.Data, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.closed {
		return table.Data{}, fault.Errorf(fs.ErrClosed, "jsonfile: %s is closed", r.path)
	}
	raw, info, err := read(r.path)
	if err != nil {
		return table.Data{}, fmt.Errorf("jsonfile: cannot read %s: %w", r.path, err)
	}
	if r.raw == nil || !bytes.Equal(raw, r.raw) {
		data, err := parse(raw, info.ModTime())
		if err != nil {
			return table.Data{}, fmt.Errorf("jsonfile: %s: %w", r.path, err)
		}
		r.raw, r.data = raw, data
	}
	return r.data, nil
}

// View implements [storage.Source].
func (r *Reader) View(ctx context.Context, fn func(storage.View) error) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	data, err := r.load()
	if err != nil {
		return err
	}
	return fn(data)
}

// Close implements [storage.Source].
func (r *Reader) Close() error {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.closed = true
	return nil
}
