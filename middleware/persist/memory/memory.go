// Package memory keeps a journal in memory, for tests and for state that has to
// outlive a store but not the process.
package memory

import "github.com/pawl/pawl/middleware/persist/internal/table"

// DB is a journal in memory. It is a storage.Backend.
type DB struct{ *backend }

type backend = table.Backend

// New returns an empty journal.
func New() *DB { return &DB{table.New("memory: the journal", table.Data{}, nil)} }

// Clone returns an open copy of the journal as it is now, even if db is closed.
// A new provider on the clone of a running one's journal starts as it would after
// a crash, and on that of a closed one's as after a clean restart.
func (db *DB) Clone() *DB {
	return &DB{table.New("memory: the journal", table.Current(db.backend), nil)}
}
