package sqlite

import (
	"context"
	"database/sql"
	"errors"
	"io/fs"
	"iter"
	"sync"

	"github.com/pawl/pawl/middleware/persist/internal/fault"
	"github.com/pawl/pawl/middleware/persist/storage"
	"github.com/pawl/pawl/mvu"
)

// DB is a journal that is open for writing. It is a [storage.Backend]: pass it
// to persist.New, which takes over closing it.
type DB struct {
	path   string
	reader *Reader

	mu      sync.Mutex
	unlock  func() error // nil once closed
	pool    *sql.DB
	conn    *sql.Conn // the one connection that writes
	last    uint64    // Head.Last
	unsure  bool      // a write has failed, so last must be read again
	inserts inserter
}

var _ storage.Backend = (*DB)(nil)

// View implements [storage.Source].
func (db *DB) View(ctx context.Context, fn func(storage.View) error) error {
	return db.reader.View(ctx, fn)
}

// Backup is [Reader.Backup].
func (db *DB) Backup(ctx context.Context, path string) error { return db.reader.Backup(ctx, path) }

// Append implements [storage.Backend].
func (db *DB) Append(ctx context.Context, after uint64, records []storage.Record) error {
	db.mu.Lock()
	defer db.mu.Unlock()
	if err := db.ready(ctx); err != nil {
		return err
	}
	if after != db.last {
		return fault.Errorf(mvu.ErrConflict, "sqlite: %s ends at seq %d, not %d", db.path, db.last, after)
	}
	if err := storage.CheckOrder(after, records); err != nil || len(records) == 0 {
		return err
	}
	var err error
	if len(records) <= rowsPerInsert { // one statement is a transaction by itself
		err = db.committed(db.inserts.insert(db.conn, records))
	} else {
		err = db.transact(func() error { return explain(db.path, "write", db.inserts.insert(db.conn, records)) })
	}
	if err == nil {
		db.last = records[len(records)-1].Seq
	}
	return err
}

// Save implements [storage.Backend].
func (db *DB) Save(ctx context.Context, s storage.Snapshot, drop storage.Drop) error {
	return db.update(ctx, func() error {
		if err := db.raise(storage.Head{Highest: s.Seq}); err != nil {
			return err
		}
		for _, id := range drop.Snapshots {
			if err := db.exec(`DELETE FROM snapshots WHERE store = ? AND seq = ? AND version = ?`, s.Store, id.Seq, id.Version); err != nil {
				return err
			}
		}
		if drop.Records > 0 {
			if err := db.exec(`DELETE FROM commands WHERE store = ? AND seq <= ?`, s.Store, clamp(drop.Records)); err != nil {
				return err
			}
		}
		return db.put(&s)
	})
}

// Delete implements [storage.Backend].
func (db *DB) Delete(ctx context.Context, store string) error {
	return db.update(ctx, func() error {
		if err := db.raise(storage.Head{}); err != nil {
			return err
		}
		if err := db.exec(`DELETE FROM commands WHERE store = ?`, store); err != nil {
			return err
		}
		return db.exec(`DELETE FROM snapshots WHERE store = ?`, store)
	})
}

// Advance implements [storage.Backend].
func (db *DB) Advance(ctx context.Context, seq uint64) error {
	return db.update(ctx, func() error { return db.raise(storage.Head{Highest: seq}) })
}

// Fill implements [storage.Backend].
func (db *DB) Fill(ctx context.Context, head storage.Head, entries iter.Seq2[storage.Entry, error]) error {
	return db.update(ctx, func() error {
		var used bool
		err := db.conn.QueryRowContext(ctx, `SELECT EXISTS (SELECT 1 FROM snapshots) OR EXISTS (SELECT 1 FROM commands)`).Scan(&used)
		if err != nil {
			return explain(db.path, "read", err)
		}
		if used {
			return fault.Errorf(fs.ErrExist, "sqlite: %s already holds data: use a new file", db.path)
		}
		db.unsure = true
		for e, err := range entries {
			switch err = errors.Join(err, ctx.Err()); {
			case err != nil:
			case e.Record != nil:
				head.Last = max(head.Last, e.Record.Seq)
				err = explain(db.path, "write", db.inserts.insert(db.conn, []storage.Record{*e.Record}))
			default:
				head.Highest = max(head.Highest, e.Snapshot.Seq)
				err = db.put(e.Snapshot)
			}
			if err != nil {
				return err
			}
		}
		return db.raise(head)
	})
}

// Close folds the log into the file, unless a reader has it open, and lets
// another writer in.
func (db *DB) Close() error {
	db.mu.Lock()
	defer db.mu.Unlock()
	if db.unlock == nil {
		return nil
	}
	err := db.inserts.close()
	if db.reader != nil { // first, since only the last connection folds the log
		err = errors.Join(err, db.reader.pool.Close())
	}
	if db.conn != nil {
		err = errors.Join(err, db.conn.Close())
	}
	if db.pool != nil {
		err = errors.Join(err, db.pool.Close())
	}
	err = errors.Join(err, db.unlock())
	db.unlock = nil
	return explain(db.path, "close", err)
}

// ready returns nil if a write may begin. One that has begun is not interrupted,
// so that its outcome is known.
func (db *DB) ready(ctx context.Context) error {
	if db.unlock == nil {
		return fault.Errorf(fs.ErrClosed, "sqlite: %s is closed", db.path)
	}
	if err := ctx.Err(); err != nil || !db.unsure {
		return err
	}
	return db.loadLast()
}

func (db *DB) loadLast() error {
	err := db.conn.QueryRowContext(context.Background(), selectHead).Scan(&db.last, new(uint64))
	db.unsure = err != nil
	return unreadable(db.path, err)
}

func (db *DB) update(ctx context.Context, fn func() error) error {
	db.mu.Lock()
	defer db.mu.Unlock()
	if err := db.ready(ctx); err != nil {
		return err
	}
	return db.transact(fn)
}

func (db *DB) transact(fn func() error) error {
	if err := db.exec("BEGIN IMMEDIATE"); err != nil {
		return err
	}
	done := false
	defer func() {
		if !done {
			_ = db.exec("ROLLBACK") // it fails if SQLite has rolled back by itself
		}
	}()
	if err := fn(); err != nil {
		return err
	}
	_, err := db.conn.ExecContext(context.Background(), "COMMIT")
	done = err == nil
	return db.committed(err)
}

// committed explains the result of a statement that commits.
func (db *DB) committed(err error) error {
	if err == nil {
		return nil
	}
	db.unsure = true
	if mayHaveCommitted(err) {
		return fault.Errorf(mvu.ErrUnknownOutcome, "sqlite: a write to %s may or may not have reached the disk: %w", db.path, err)
	}
	return explain(db.path, "write", err)
}

func (db *DB) exec(text string, args ...any) error {
	_, err := db.conn.ExecContext(context.Background(), text, args...)
	return explain(db.path, "write", err)
}

// raise makes the head table at least head, and at least what has been appended.
func (db *DB) raise(head storage.Head) error {
	return db.exec(`UPDATE head SET last = max(last, ?1), highest = max(highest, ?1, ?2)`, max(head.Last, db.last), head.Highest)
}

func (db *DB) put(s *storage.Snapshot) error {
	return db.exec(`INSERT OR REPLACE INTO snapshots VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)`,
		s.Store, s.Seq, s.Version, s.Time.UnixNano(), s.Count, s.Bytes, orNull(s.CommandSecrets),
		s.Sum, orNull(s.Codec), orNull(s.Key), orNull(s.Secrets), dataOf(&s.Payload))
}
