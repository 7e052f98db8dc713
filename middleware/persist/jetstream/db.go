package jetstream

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"sync"
	"sync/atomic"

	"github.com/nats-io/nats.go"
	natsjs "github.com/nats-io/nats.go/jetstream"

	"github.com/pawl/pawl/middleware/persist/internal/fault"
	"github.com/pawl/pawl/middleware/persist/storage"
)

// DB is a journal on JetStream. Pass it to persist.New; its methods are those of
// [storage.Shared].
type DB struct {
	*link
	writable bool
	subs     []*nats.Subscription
	turns    *turns
	janitor  *janitor
	pings    atomic.Uint64
	closed   atomic.Bool

	// Locks that a context can stop waiting for: one append, and one change to the
	// catalog, at a time.
	appending, updating chan struct{}
	// changed is signalled when Wait has something to look at.
	changed chan struct{}

	mu      sync.Mutex
	tail    tail
	catalog *catalog
	census  census
	hint    *message // the last that was read from the log, where the next read may start
	own     uint64   // the id of the batch that is being appended
	doubt   bool     // what is known of the log has to be checked against the stream
	links   uint64   // how often the connection had been remade at the last check
	broken  error    // the stream has gone backwards
	failure error    // of background work, for Wait to return
}

var _ storage.Shared = (*DB)(nil)

func newDB(l *link, writable bool) *DB {
	db := &DB{
		link: l, writable: writable, tail: tail{tip: new(message)}, catalog: &catalog{at: new(message)}, hint: new(message),
		appending: make(chan struct{}, 1), updating: make(chan struct{}, 1), changed: make(chan struct{}, 1),
	}
	db.turns = newTurns(func(claim []byte) {
		if l.nc.IsConnected() {
			_ = l.nc.Publish(l.turn, claim) // a claim is advice, and may be lost
		}
	})
	db.janitor = newJanitor(db.fail)
	return db
}

// Close stops following the journal. If there is a connection, it finishes trimming
// the journal, within the [Timeout]. It leaves the connection open.
func (db *DB) Close() error {
	if db.closed.Swap(true) {
		return nil
	}
	for _, sub := range db.subs {
		_ = sub.Unsubscribe() // it fails only if the connection is closed
	}
	db.turns.leave()
	limit := db.timeout
	if !db.nc.IsConnected() {
		limit = 0
	}
	db.janitor.finish(limit)
	return nil
}

func (db *DB) ready(ctx context.Context) error {
	if db.closed.Load() {
		return fault.Errorf(fs.ErrClosed, "jetstream: journal %q is closed", db.name)
	}
	return cmp.Or(db.abandoned(), ctx.Err())
}

func (db *DB) abandoned() error {
	db.mu.Lock()
	defer db.mu.Unlock()
	return db.broken
}

func (db *DB) acquire(ctx context.Context, lock chan struct{}) error {
	select {
	case lock <- struct{}{}:
		return nil
	default:
	}
	select {
	case lock <- struct{}{}:
		return nil
	case <-ctx.Done():
		return db.gaveUp(ctx, errTimeout)
	}
}

// moment is the whole journal at one point in the stream.
type moment struct {
	tip *message // of the log
	*catalog
}

func (m moment) head() storage.Head {
	last := max(m.tip.last, m.Base.Last)
	return storage.Head{Last: last, Highest: max(last, m.Highest)}
}

// known returns the latest of each chain that this node has heard of.
func (db *DB) known() moment {
	db.mu.Lock()
	defer db.mu.Unlock()
	return moment{db.tail.tip, db.catalog}
}

// refresh returns the journal as the stream's leader has it. A leader that has
// been deposed may not know it yet, and be behind. With certain, a quorum vouches
// that the moment is no older than the call.
func (db *DB) refresh(ctx context.Context, certain bool) (moment, error) {
	for {
		db.mu.Lock()
		before, links := moment{db.tail.tip, db.catalog}, db.nc.Stats().Reconnects
		db.mu.Unlock()
		log, index, err := db.tips(ctx, certain)
		if err != nil {
			return moment{}, err
		}
		if contradicts(log, before.tip) || contradicts(index, before.at) {
			if !certain && db.writable {
				certain = true
				continue
			}
			return moment{}, db.abandon(fmt.Sprintf("it no longer has message %d", max(before.tip.seq, before.at.seq)))
		}
		if before.at.seq != 0 && index.prev > before.at.seq {
			if err := db.checkDescent(ctx, db.index, before.at); err != nil {
				return moment{}, err
			}
		}
		c, err := db.load(ctx, before.catalog, index)
		if errors.Is(err, errNotThere) {
			if _, again, _ := db.tips(ctx, false); again != nil && again.seq > index.seq {
				continue // a later checkpoint has replaced it
			}
			err = db.damaged("a part of its catalog is missing")
		}
		if err != nil {
			return moment{}, err
		}

		db.mu.Lock()
		if c.at.seq > db.catalog.at.seq {
			db.catalog = c
		}
		if log.seq > db.tail.tip.seq {
			db.learn(log)
		}
		db.doubt, db.links = false, links
		db.mu.Unlock()
		return moment{log, c}, db.bridge(ctx)
	}
}

// contradicts reports whether a chain that now ends in last cannot have had seen in it.
func contradicts(last, seen *message) bool {
	if last.seq <= seen.seq {
		return last.seq < seen.seq || last.id != seen.id
	}
	return last.prev <= seen.seq && !last.follows(seen) || last.last < seen.last
}

// bridge makes sure that the log's tip descends from what came before a gap in
// what this node has heard.
func (db *DB) bridge(ctx context.Context) error {
	db.mu.Lock()
	anchor := db.tail.anchor
	db.mu.Unlock()
	if anchor == nil {
		return nil
	}
	if err := db.checkDescent(ctx, db.log, anchor); err != nil {
		return err
	}
	db.mu.Lock()
	defer db.mu.Unlock()
	if db.tail.anchor == anchor {
		db.tail.anchor = nil
	}
	return nil
}

// checkDescent makes sure that a chain, which has a later message, goes on from seen.
func (db *DB) checkDescent(ctx context.Context, subject string, seen *message) error {
	next, err := db.next(ctx, subject, seen.seq)
	if err == nil && contradicts(next, seen) {
		return db.abandon(fmt.Sprintf("it no longer has message %d", seen.seq))
	}
	return err
}

// abandon refuses all further work, since what this node has shown is no longer true.
func (db *DB) abandon(how string) error {
	err := db.rewound(how)
	if db.writable {
		db.mu.Lock()
		defer db.mu.Unlock()
		db.broken = err
	}
	return err
}

// tips returns the last messages of the log and the index, at one moment. It learns
// from the leader how far the stream has got, and then finds a replica that is as far.
func (db *DB) tips(ctx context.Context, certain bool) (log, index *message, err error) {
	var last []stored
	var floor uint64
	err = db.retry(ctx, func(ctx context.Context) (err error) {
		if floor == 0 {
			if floor, err = db.position(ctx, certain); err != nil {
				return err
			}
		}
		if last, err = db.fetch(ctx, query{LastOf: []string{db.log, db.index, db.ping}}); err != nil {
			floor = 0 // to find out why
			return err
		}
		if floor > 0 && (len(last) == 0 || last[len(last)-1].seq < floor) {
			return errAgain
		}
		return nil
	})
	log, index = new(message), new(message)
	for i := 0; i < len(last) && err == nil; i++ {
		switch last[i].subject {
		case db.log:
			log, err = db.decode(last[i])
		case db.index:
			index, err = db.decode(last[i])
		}
	}
	if err != nil {
		return nil, nil, err
	}
	return log, index, nil
}

// position returns the seq of the last message that is not a chunk, or zero.
func (db *DB) position(ctx context.Context, certain bool) (seq uint64, err error) {
	if certain {
		if seq, err = db.publish(ctx, &nats.Msg{Subject: db.ping}); err == nil && db.pings.Add(1)%256 == 1 {
			db.janitor.later(0, func(ctx context.Context) error { return db.purge(ctx, purge{Subject: db.ping, Keep: 16}) })
		}
	} else {
		var answer struct{ Message struct{ Seq uint64 } }
		err = db.call(ctx, "STREAM.MSG.GET", query{Last: db.heads}, &answer)
		seq = answer.Message.Seq
	}
	code := codeOf(err)
	if code != natsjs.JSErrCodeMessageNotFound && code != natsjs.JSErrCodeStreamNotFound && !errors.Is(err, nats.ErrNoResponders) {
		return seq, err
	}
	switch info, infoErr := db.info(ctx); {
	case codeOf(infoErr) == natsjs.JSErrCodeStreamNotFound:
		return 0, db.rewound("it has been deleted")
	case infoErr != nil:
		return 0, infoErr
	case info.Config.Metadata[epochKey] != db.epoch:
		return 0, db.abandon("it has been deleted and created again")
	case code == natsjs.JSErrCodeMessageNotFound:
		return 0, nil
	}
	return 0, errAgain
}
