package sqlite

import (
	"database/sql"
	"errors"
	"io/fs"
	"os"

	lib "modernc.org/sqlite/lib"
)

// SQLite reads a journal through two side files, FILE-wal and FILE-shm, and makes
// them if they are missing.

// touch makes a connection open the file and its side files.
func touch(pool *sql.DB) error {
	_, err := pool.Exec("PRAGMA schema_version")
	return err
}

// lacksSideFiles reports whether err may come of a folder in which the side files
// cannot be made, while the file alone is complete.
func lacksSideFiles(path string, err error) bool {
	if c := code(err) & 0xff; c != lib.SQLITE_CANTOPEN && c != lib.SQLITE_READONLY {
		return false
	}
	log, err := os.Stat(path + "-wal")
	return errors.Is(err, fs.ErrNotExist) || err == nil && log.Size() == 0
}

// removeSideFiles has SQLite remove the side files, if the log is empty.
//
// To delete them directly could take the log from a writer that has just started.
// SQLite does it under an exclusive lock, for which that writer waits, and only
// when the last connection closes. That connection has to be one that may write.
func removeSideFiles(path string) {
	if log, err := os.Stat(path + "-wal"); err != nil || log.Size() > 0 {
		return
	}
	// Should a writer come and go meanwhile, closing folds in its log, so it must sync.
	pool, err := connect(path, "mode=rw", "query_only(ON)", "synchronous(FULL)", "fullfsync(ON)")
	if err == nil {
		_, _ = touch(pool), pool.Close() // files that stay do no harm
	}
}
