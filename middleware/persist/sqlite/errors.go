package sqlite

import (
	"errors"
	"fmt"

	driver "modernc.org/sqlite"
	lib "modernc.org/sqlite/lib"

	"github.com/pawl/pawl/middleware/persist/internal/fault"
	"github.com/pawl/pawl/middleware/persist/storage"
)

// code returns SQLite's extended result code, or zero for another kind of error.
func code(err error) int {
	if e, ok := errors.AsType[*driver.Error](err); ok {
		return e.Code()
	}
	return 0
}

// explain adds the file, the kind and the remedy to an error, unless it is nil.
func explain(path, verb string, err error) error {
	if err == nil {
		return nil
	}
	switch code(err) & 0xff {
	case lib.SQLITE_NOTADB:
		return fault.Errorf(storage.ErrForeign, "sqlite: %s is not a Pawl journal, or its start is damaged: check the path", path)
	case lib.SQLITE_CORRUPT, lib.SQLITE_ERROR: // the SQL is fixed, so it fails only on a changed schema
		return damaged(path, err)
	case lib.SQLITE_BUSY:
		return fault.Errorf(storage.ErrInUse, "sqlite: cannot %s %s, which is in use: end the other program's transaction: %w", verb, path, err)
	case lib.SQLITE_FULL:
		return fmt.Errorf("sqlite: cannot %s %s: free some disk space: %w", verb, path, err)
	case lib.SQLITE_CANTOPEN, lib.SQLITE_READONLY:
		return fmt.Errorf("sqlite: cannot %s %s: check the permissions of the file and its folder: %w", verb, path, err)
	}
	return fmt.Errorf("sqlite: cannot %s %s: %w", verb, path, err)
}

func damaged(path string, cause error) error {
	return fault.Errorf(storage.ErrDamaged, "sqlite: %s is damaged: %w: keep a copy of it, and restore a backup", path, cause)
}

func isDamage(err error) bool { return errors.Is(err, storage.ErrDamaged) }

// mayHaveCommitted reports whether a commit that failed could still be found in
// the log later: the failure came after its frames were written.
func mayHaveCommitted(err error) bool {
	c := code(err)
	return c&0xff == lib.SQLITE_IOERR && c != lib.SQLITE_IOERR_WRITE && c != lib.SQLITE_IOERR_READ
}

// unreadable explains the failure of a query. One that SQLite did not raise is a
// value of the wrong type, or a row that is not there.
func unreadable(path string, err error) error {
	if err != nil && code(err) == 0 {
		return damaged(path, err)
	}
	return explain(path, "read", err)
}
