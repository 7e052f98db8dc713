package sqlite

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"io/fs"
	"iter"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/pawl/pawl/middleware/persist/internal/fault"
	"github.com/pawl/pawl/middleware/persist/storage"
)

const (
	// Appends leave the head table alone, which saves them a page. Whatever
	// removes commands brings it up to date first.
	selectHead = `SELECT max(last, top), max(highest, top) FROM head, (SELECT ifnull(max(seq), 0) AS top FROM commands)`

	// This hops from name to name in the index, and so does not read every command.
	selectStores = `
		WITH RECURSIVE names(store) AS (
			SELECT min(store) FROM commands
			UNION SELECT (SELECT min(store) FROM commands WHERE store > names.store) FROM names
		) SELECT store FROM names WHERE store IS NOT NULL UNION SELECT store FROM snapshots ORDER BY 1`

	payloadColumns  = `sum, ifnull(codec, ''), ifnull(key_id, ''), ifnull(secrets, '')`
	snapshotColumns = `store, seq, version, time, count, bytes, ifnull(command_secrets, ''), ` + payloadColumns
	recordColumns   = `seq, prev, commit_seq, cause, time, store, name, is_state, version, ` + payloadColumns + `, data`
)

// view is a read transaction. Beside an error that wraps [storage.ErrDamaged], Head,
// Stores and Snapshots return what they could read all the same, for a salvage.
type view struct {
	ctx  context.Context
	tx   *sql.Tx
	path string
	head storage.Head

	damage     error // of the whole file
	headDamage error
	remains    []remnant // see scavenge
	scavenged  bool
}

// begin makes the first read, which fixes the moment that the transaction sees.
func (v *view) begin() error {
	err := v.tx.QueryRow(selectHead).Scan(&v.head.Last, &v.head.Highest)
	if err == nil {
		return nil
	}
	if err = v.fail(err); !isDamage(err) {
		return err
	}
	v.head, v.headDamage = v.scavengeHead(), cmp.Or(v.damage, err)
	return nil
}

func (v *view) fail(err error) error { return cmp.Or(v.ctx.Err(), unreadable(v.path, err)) }

// errRow stands for the error of Scan, which quotes a value that may be a secret.
var errRow = errors.New("a row is malformed")

func query[T any](v *view, scan func(*sql.Rows) (T, error), text string, args ...any) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		var item T
		rows, err := v.tx.QueryContext(v.ctx, text, args...)
		if err != nil {
			yield(item, v.fail(err))
			return
		}
		defer func() { _ = rows.Close() }() // Err has reported any failure
		for err == nil && rows.Next() {
			if item, err = scan(rows); err != nil {
				err = errRow
			} else if !yield(item, nil) {
				return
			}
		}
		if err = errors.Join(err, rows.Err()); err != nil {
			yield(item, v.fail(err))
		}
	}
}

func collect[T any](items iter.Seq2[T, error]) (all []T, err error) {
	for item, err := range items {
		if err != nil {
			return nil, err
		}
		all = append(all, item)
	}
	return all, nil
}

func scanText(rows *sql.Rows) (s string, err error) {
	err = rows.Scan(&s)
	return s, err
}

func scanRecord(rows *sql.Rows) (r storage.Record, err error) {
	var nanos int64
	err = rows.Scan(&r.Seq, &r.Prev, &r.Commit, &r.Cause, &nanos, &r.Store, &r.Name, &r.IsState, &r.Version,
		&r.Sum, &r.Codec, &r.Key, &r.Secrets, &r.Data)
	r.Time = time.Unix(0, nanos).UTC()
	return r, err
}

func scanSnapshot(rows *sql.Rows) (s storage.Snapshot, err error) {
	var nanos int64
	err = rows.Scan(&s.Store, &s.Seq, &s.Version, &nanos, &s.Count, &s.Bytes, &s.CommandSecrets,
		&s.Sum, &s.Codec, &s.Key, &s.Secrets, &s.Data)
	s.Time = time.Unix(0, nanos).UTC()
	return s, err
}

func (v *view) Head() (storage.Head, error) { return v.head, v.headDamage }

func (v *view) Stores() ([]string, error) {
	names, err := collect(query(v, scanText, selectStores))
	if !isDamage(err) {
		return names, err
	}
	for _, r := range v.scavenge() {
		names = append(names, r.Store)
	}
	return slices.Compact(names), err
}

func (v *view) Records(f storage.Filter) iter.Seq2[storage.Record, error] {
	text, args := `SELECT `+recordColumns+` FROM commands WHERE seq >= ?`, []any{clamp(f.From)}
	and := func(given bool, condition string, arg any) {
		if given {
			text, args = text+" AND "+condition, append(args, arg)
		}
	}
	and(f.To != 0, "seq <= ?", clamp(f.To))
	and(f.Store != "", "store = ?", f.Store)
	and(f.Name != "", "name = ?", f.Name)
	// Sub saturates for a time that nanoseconds cannot express.
	and(!f.Since.IsZero(), "time >= ?", int64(f.Since.Sub(time.Unix(0, 0))))
	and(!f.Until.IsZero(), "time < ?", int64(f.Until.Sub(time.Unix(0, 0))))
	return query(v, scanRecord, text+" ORDER BY seq", args...)
}

func clamp(seq uint64) int64 { return int64(min(seq, math.MaxInt64)) }

func (v *view) Snapshots(store string) ([]storage.Snapshot, error) {
	all, err := collect(query(v, scanSnapshot, `SELECT `+snapshotColumns+`, NULL FROM snapshots WHERE store = ? ORDER BY seq, version`, store))
	if !isDamage(err) {
		return all, err
	}
	for _, r := range v.scavenge() {
		if r.Store == store {
			all = append(all, r.Snapshot)
		}
	}
	return all, err
}

func (v *view) Snapshot(store string, id storage.SnapshotID) (storage.Snapshot, error) {
	where, args := `store = ? AND seq = ? AND version = ?`, []any{store, clamp(id.Seq), id.Version}
	for _, r := range v.remains { // which the index may not lead to
		if r.Store == store && r.SnapshotID == id {
			where, args = `rowid = ?`, []any{r.row}
		}
	}
	for s, err := range query(v, scanSnapshot, `SELECT `+snapshotColumns+`, data FROM snapshots WHERE `+where, args...) {
		return s, err
	}
	return storage.Snapshot{}, fault.Errorf(fs.ErrNotExist, "sqlite: %s has no snapshot of store %q at seq %d", v.path, store, id.Seq)
}

func (v *view) Check() error {
	if v.damage != nil {
		return v.damage
	}
	findings, err := collect(query(v, scanText, "PRAGMA integrity_check(5)"))
	if report := strings.Join(findings, "; "); err == nil && report != "ok" {
		err = damaged(v.path, errors.New(strings.ReplaceAll(report, "\n", " ")))
	}
	return err
}
