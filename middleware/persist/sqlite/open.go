// Package sqlite keeps a journal in one SQLite file, in WAL mode with
// synchronous=FULL. It needs no cgo.
//
// One process at a time writes the file, with [Open]. Any number may read it
// meanwhile, with [OpenReader].
package sqlite

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	"github.com/pawl/pawl/middleware/persist/internal/fault"
	"github.com/pawl/pawl/middleware/persist/internal/files"
	"github.com/pawl/pawl/middleware/persist/storage"
)

const (
	applicationID = 0x5061776c // "Pawl"
	formatVersion = 1
)

// The data column comes last, so that the others are read without it.
const schema = `
CREATE TABLE head (last INTEGER NOT NULL, highest INTEGER NOT NULL);
INSERT INTO head VALUES (0, 0);
CREATE TABLE commands (
	seq INTEGER PRIMARY KEY, prev INTEGER NOT NULL, commit_seq INTEGER NOT NULL, cause INTEGER NOT NULL,
	time INTEGER NOT NULL, store TEXT NOT NULL, name TEXT NOT NULL, is_state INTEGER NOT NULL, version INTEGER NOT NULL,
	sum INTEGER NOT NULL, codec TEXT, key_id TEXT, secrets TEXT, data BLOB
);
CREATE INDEX commands_by_store ON commands (store);
CREATE TABLE snapshots (
	store TEXT NOT NULL, seq INTEGER NOT NULL, version INTEGER NOT NULL, time INTEGER NOT NULL,
	count INTEGER NOT NULL, bytes INTEGER NOT NULL, command_secrets TEXT,
	sum INTEGER NOT NULL, codec TEXT, key_id TEXT, secrets TEXT, data BLOB,
	PRIMARY KEY (store, seq, version)
);`

// Open opens the journal at path for writing. If there is no such file it
// creates one, which only its owner can read; the folder must exist. The path is
// a file's name, and never a URI.
//
// The error wraps [storage.ErrInUse], [storage.ErrForeign], [storage.ErrDamaged]
// or [storage.ErrNewer] where one applies, and the file is then left as it was.
func Open(path string) (*DB, error) {
	path, exists, err := files.Resolve(path)
	if err != nil {
		return nil, fmt.Errorf("sqlite: %w", err)
	}
	if exists { // so that no lock file is left beside a file that is not ours
		r, err := openReader(path)
		if err != nil {
			return nil, err
		}
		if err := r.Close(); err != nil {
			return nil, err
		}
	}
	unlock, err := files.Lock(path)
	if err != nil {
		return nil, fmt.Errorf("sqlite: %w", err)
	}
	db := &DB{path: path, unlock: unlock}
	if err := db.open(); err != nil {
		return nil, errors.Join(err, db.Close())
	}
	return db, nil
}

func (db *DB) open() (err error) {
	if _, err := os.Stat(db.path); errors.Is(err, os.ErrNotExist) {
		if err := create(db.path); err != nil {
			return err
		}
	}
	// secure_delete overwrites what is deleted, and fullfsync makes macOS sync for real.
	db.pool, err = connect(db.path, "mode=rw",
		"journal_mode(WAL)", "synchronous(FULL)", "fullfsync(ON)", "secure_delete(ON)", "journal_size_limit(16777216)")
	if err != nil {
		return err
	}
	if db.conn, err = db.pool.Conn(context.Background()); err != nil {
		return explain(db.path, "open", err)
	}
	if err := db.loadLast(); err != nil {
		return err
	}
	if db.reader, err = openReader(db.path); err != nil {
		return err
	}
	db.reader.file = nil
	return nil
}

// create makes the file appear complete, so that an empty one is always a fault.
func create(path string) error {
	if wal, err := os.Stat(path + "-wal"); err == nil && wal.Size() > 0 {
		return fault.Errorf(storage.ErrDamaged,
			"sqlite: %s is missing, but its log %[1]s-wal is there: put the file back, or delete the log too to start afresh", path)
	}
	err := files.Create(path, func(temp string) error {
		pool, err := connect(temp, "mode=rw", "journal_mode(OFF)", "synchronous(OFF)")
		if err != nil {
			return err
		}
		_, err = pool.Exec(fmt.Sprintf("%s PRAGMA application_id = %d; PRAGMA user_version = %d; PRAGMA journal_mode = WAL",
			schema, applicationID, formatVersion))
		return errors.Join(err, pool.Close())
	})
	return explain(path, "create", err)
}

func connect(path, query string, pragmas ...string) (*sql.DB, error) {
	for _, pragma := range append([]string{"busy_timeout(5000)"}, pragmas...) {
		query += "&_pragma=" + pragma
	}
	name := filepath.ToSlash(path)
	if !strings.HasPrefix(name, "/") { // it starts with a drive letter
		name = "/" + name
	}
	pool, err := sql.Open("sqlite", (&url.URL{Scheme: "file", Path: name, RawQuery: query}).String())
	return pool, explain(path, "open", err)
}

// identify checks that the file is a journal that this code understands. It asks
// SQLite: to open the file directly would drop the process's locks on it.
func identify(pool *sql.DB, path string) error {
	if info, err := os.Stat(path); err == nil && info.Size() == 0 {
		return fault.Errorf(storage.ErrDamaged, "sqlite: %s is empty, which a journal never is: restore a backup, or delete it to start afresh", path)
	}
	var id, version int64
	err := pool.QueryRow("SELECT * FROM pragma_application_id, pragma_user_version").Scan(&id, &version)
	switch {
	case err != nil:
		return explain(path, "open", err)
	case id != applicationID:
		return fault.Errorf(storage.ErrForeign, "sqlite: %s is not a Pawl journal: check the path", path)
	case version > formatVersion:
		return fault.Errorf(storage.ErrNewer, "sqlite: %s has format version %d, and this program reads up to version %d: use a newer program",
			path, version, formatVersion)
	case version < 1:
		return damaged(path, fmt.Errorf("its format version is %d", version))
	}
	return nil
}
