package jetstream

import (
	"context"
	"errors"
	"strconv"
	"strings"

	"github.com/nats-io/nats.go"
	natsjs "github.com/nats-io/nats.go/jetstream"

	"github.com/pawl/pawl/middleware/persist/internal/fault"
	"github.com/pawl/pawl/middleware/persist/storage"
	"github.com/pawl/pawl/mvu"
)

// MaxCommand implements [storage.Shared]. It is a little under the server's
// max_payload, or the stream's max_msg_size.
func (db *DB) MaxCommand() int { return db.maxBody }

// Append implements [storage.Backend]. A batch that fits in a message takes one
// publish and one acknowledgement.
func (db *DB) Append(ctx context.Context, after uint64, records []storage.Record) error {
	if err := db.ready(ctx); err != nil {
		return err
	}
	ctx, cancel := db.bounded(ctx)
	defer cancel()
	if err := db.acquire(ctx, db.appending); err != nil {
		return err
	}
	defer func() { <-db.appending }()

	db.turns.await(ctx, db.timeout/2)
	err := db.append(ctx, after, records)
	db.turns.ended(errors.Is(err, errLost))
	if errors.Is(err, errLost) {
		return fault.Errorf(mvu.ErrConflict, "jetstream: journal %q does not end at seq %d", db.name, after)
	}
	return err
}

func (db *DB) append(ctx context.Context, after uint64, records []storage.Record) error {
	at, err := db.current(ctx)
	if err == nil && at.head().Last < after { // the caller has heard of more than this node has
		at, err = db.refresh(ctx, false)
	}
	switch {
	case err != nil:
		return err
	case at.head().Last != after:
		return errLost
	case len(records) == 0:
		return nil
	}
	if err := storage.CheckOrder(after, records); err != nil {
		return err
	}
	if err := db.register(ctx, at.catalog, records); err != nil {
		return err
	}
	m := at.tip.successor(encodeRecords(records))
	m.after, m.last, m.total = after, records[len(records)-1].Seq, at.tip.total+uint64(len(m.body))
	if err := db.fit(ctx, m); err != nil {
		return err
	}

	db.mu.Lock()
	db.own = m.id
	db.mu.Unlock()
	err = db.extend(ctx, db.log, m)
	db.mu.Lock()
	defer db.mu.Unlock()
	if err == nil && m.seq > db.tail.tip.seq {
		db.learn(m)
	}
	if db.own = 0; errors.Is(err, mvu.ErrUnknownOutcome) {
		db.signal() // if it turns up, it is news like any other
	}
	return err
}

// extend makes m the next message of a chain and sets its seq, or returns errLost.
//
// At most one message can follow m.prev. So it is safe to publish m again after any
// length of time, with no help from the stream's duplicate window, and whatever
// does follow m.prev settles what became of every attempt.
func (db *DB) extend(ctx context.Context, subject string, m *message) error {
	publish := &nats.Msg{Subject: subject, Data: m.encode(), Header: nats.Header{
		natsjs.ExpectedLastSubjSeqHeader: {strconv.FormatUint(m.prev, 10)},
	}}
	var next *message
	unsure, waited := false, false
	err := db.retry(ctx, func(attempt context.Context) (err error) {
		if next = db.heardAfter(subject, m.prev); next != nil {
			return nil
		}
		// A write that waited out an outage may find a restored stream, in which
		// another message has the seq that it expects.
		if _, err := db.current(ctx); err != nil {
			return err
		}
		if m.seq, err = db.publish(attempt, publish); err == nil {
			next = m
			return nil
		}
		switch code := codeOf(err); {
		case code == natsjs.JSErrCodeStreamWrongLastSequenceConstant && !waited:
			waited = true // a write is under way, whose news should come in a moment
			return errAgain
		case code == natsjs.JSErrCodeStreamWrongLastSequence, code == natsjs.JSErrCodeStreamWrongLastSequenceConstant,
			errors.Is(err, nats.ErrNoResponders):
			next, err = db.findAfter(ctx, subject, m.prev)
		case code == 0, code == codeStoreFailed && !strings.Contains(err.Error(), "maximum"): // a limit is checked beforehand
			unsure = true
		}
		return err
	})
	switch {
	case err == nil && next.id == m.id:
		m.seq = next.seq
		return nil
	case err == nil && (next.prev == m.prev || !unsure):
		return errLost
	case !unsure:
		return err
	case err == nil:
		err = errors.New("jetstream: the journal has since been trimmed")
	}
	return fault.Errorf(mvu.ErrUnknownOutcome, "the write may or may not take effect: %w", err)
}

// heardAfter returns the message that follows seq, if this node has heard of it.
func (db *DB) heardAfter(subject string, seq uint64) *message {
	db.mu.Lock()
	defer db.mu.Unlock()
	if rest := db.tail.after(seq); subject == db.log && len(rest) > 0 {
		return rest[0]
	}
	return nil
}

// findAfter returns the first message that a chain has after seq, or errAgain.
func (db *DB) findAfter(ctx context.Context, subject string, seq uint64) (*message, error) {
	if next := db.heardAfter(subject, seq); next != nil {
		return next, nil
	}
	at, err := db.refresh(ctx, false)
	if err != nil {
		return nil, err
	}
	last := at.tip
	if subject == db.index {
		last = at.at
	}
	switch {
	case last.seq == seq:
		return nil, errAgain
	case last.prev == seq:
		return last, nil
	}
	return db.next(ctx, subject, seq)
}
