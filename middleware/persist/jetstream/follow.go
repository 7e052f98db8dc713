package jetstream

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/pawl/pawl/middleware/persist/internal/fault"
	"github.com/pawl/pawl/middleware/persist/storage"
)

const (
	// pollInterval bounds how long a node lags if the news of the last batch is lost.
	pollInterval = 2 * time.Second
	pageRecords  = 1024
	pageBytes    = 4 << 20
)

// listen subscribes to the other nodes' batches and claims.
func (db *DB) listen(ctx context.Context) error {
	for subject, handle := range map[string]nats.MsgHandler{
		db.news: db.hear,
		db.turn: func(m *nats.Msg) { db.turns.hear(m.Data) },
	} {
		sub, err := db.nc.Subscribe(subject, handle)
		if err != nil {
			return fmt.Errorf("jetstream: cannot follow journal %q: %w", db.name, err)
		}
		db.subs = append(db.subs, sub)
	}
	_, err := db.refresh(ctx, false)
	return err
}

// hear takes a batch that the stream has stored and republished.
func (db *DB) hear(news *nats.Msg) {
	s, err := storedOf(news)
	if err != nil {
		return
	}
	m, err := db.decode(s)
	db.mu.Lock()
	defer db.mu.Unlock()
	if err != nil { // the next refresh says what is wrong
		db.doubt = true
		db.signal()
		return
	}
	db.learn(m)
}

func (db *DB) signal() {
	select {
	case db.changed <- struct{}{}:
	default:
	}
}

// fail keeps an error of background work for Wait.
func (db *DB) fail(err error) {
	db.mu.Lock()
	defer db.mu.Unlock()
	db.failure = fmt.Errorf("jetstream: cannot trim journal %q, and will try again later: %w", db.name, err)
	db.signal()
}

// current is known, or refresh if there is a reason to doubt that.
func (db *DB) current(ctx context.Context) (moment, error) {
	links := db.nc.Stats().Reconnects
	db.mu.Lock()
	at, doubt := moment{db.tail.tip, db.catalog}, db.doubt || db.tail.anchor != nil || db.links != links
	db.mu.Unlock()
	if doubt {
		return db.refresh(ctx, false)
	}
	return at, nil
}

// Wait implements [storage.Shared].
func (db *DB) Wait(ctx context.Context) error {
	poll := time.NewTimer(pollInterval)
	defer poll.Stop()
	select {
	case <-ctx.Done():
	case <-db.changed:
	case <-poll.C:
		db.mu.Lock()
		db.doubt = true
		db.mu.Unlock()
	}
	if err := db.ready(ctx); err != nil {
		return err
	}
	if _, err := db.current(ctx); err != nil {
		return err
	}
	db.mu.Lock()
	defer db.mu.Unlock()
	err := db.failure
	db.failure = nil
	return err
}

// Latest implements [storage.Shared]. It costs a write, since only a quorum can
// tell that the stream's leader still is one.
func (db *DB) Latest(ctx context.Context) (uint64, error) {
	if err := db.ready(ctx); err != nil {
		return 0, err
	}
	db.turns.rest()
	ctx, cancel := db.bounded(ctx)
	defer cancel()
	at, err := db.refresh(ctx, true)
	if err != nil {
		return 0, err
	}
	return at.head().Last, nil
}

// Next implements [storage.Shared].
func (db *DB) Next(ctx context.Context, after uint64) (records []storage.Record, err error) {
	if err := db.ready(ctx); err != nil {
		return nil, err
	}
	at, err := db.current(ctx)
	if err != nil || at.head().Last <= after {
		return nil, err
	}
	seq, size := uint64(0), 0
	if at.tip.last <= after { // the records were imported
		err = errNotThere
	} else if seq, err = db.locate(ctx, after, 0, at.tip); err == nil {
		err = db.scan(ctx, seq, at.tip, func(m *message) error {
			if m.after > after {
				return errNotThere
			}
			batch, err := db.recordsOf(ctx, m)
			for _, r := range batch {
				if r.Seq > after {
					records, size, after = append(records, r), size+len(r.Data), r.Seq
				}
			}
			if err == nil && (len(records) >= pageRecords || size >= pageBytes) {
				err = errStop
			}
			return err
		})
	}
	switch {
	case err == nil || len(records) > 0:
		return records, nil
	case errors.Is(err, errNotThere):
		return nil, fault.Errorf(storage.ErrTrimmed, "jetstream: the log of journal %q no longer has what follows seq %d", db.name, after)
	}
	return nil, err
}

func (db *DB) recordsOf(ctx context.Context, m *message) ([]storage.Record, error) {
	body, err := db.bodyOf(ctx, m)
	if err != nil {
		return nil, err
	}
	return db.decodeRecords(body)
}
