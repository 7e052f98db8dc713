package jetstream

import (
	"context"
	"encoding/binary"
	"encoding/json"
	"errors"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/pawl/pawl/middleware/persist/internal/fault"
	"github.com/pawl/pawl/middleware/persist/storage"
)

// format is the version of the stream's layout. It is in the stream's metadata, for
// Open, and after the mark that starts each message of a chain, for a running node.
const (
	format = 1
	mark   = 'P'
)

const (
	// envelopeRoom is left free in a message, for its own numbers and for headers.
	envelopeRoom = 1 << 10
	minBody      = 31 << 10
	maxChunk     = 512 << 10
)

// message is a link in a chain: the log or the index. It does not change once it
// has its seq. The zero message stands before the first.
type message struct {
	seq          uint64 // in the stream
	id           uint64 // random, so that a writer knows its own
	prev, prevID uint64 // the seq and id of the message before

	// In the log: the Seq that the batch follows, that of its last record, and the
	// size of all batches up to this one.
	after, last, total uint64
	// In the index: the seq of the last whole catalog, or zero if this is one.
	checkpoint uint64

	spilled bool // the body is a blob, in JSON, that has the real one
	body    []byte
}

func (m *message) successor(body []byte) *message {
	return &message{id: rand.Uint64(), prev: m.seq, prevID: m.id, body: body}
}

func (m *message) follows(prev *message) bool { return m.prev == prev.seq && m.prevID == prev.id }

func (m *message) encode() []byte {
	b := make([]byte, 0, 64+len(m.body))
	b = appendNumbers(b, mark, format, m.id, m.prev, m.prevID, m.after, m.last, m.total, m.checkpoint, bit(m.spilled))
	return append(b, m.body...)
}

func (l *link) decode(s stored) (*message, error) {
	d := decoder{rest: s.data}
	marked, stored := d.number() == mark, d.number()
	if marked && stored > format {
		return nil, fault.Errorf(storage.ErrNewer, "jetstream: message %d of stream %s has format %d, and this program reads format %d: use a newer program",
			s.seq, l.stream, stored, format)
	}
	m := &message{
		seq: s.seq, id: d.number(), prev: d.number(), prevID: d.number(),
		after: d.number(), last: d.number(), total: d.number(), checkpoint: d.number(), spilled: d.number() == 1,
	}
	if m.body = d.rest; d.failed || !marked || stored != format || m.prev >= m.seq || m.checkpoint >= m.seq {
		return nil, l.damaged("message %d is not Pawl's", s.seq)
	}
	return m, nil
}

func appendRecord(b []byte, r *storage.Record) []byte {
	b = appendNumbers(b, r.Seq, r.Prev, r.Commit, r.Cause, uint64(r.Time.UnixNano()), bit(r.IsState), uint64(r.Version), uint64(r.Sum))
	for _, s := range [...]string{r.Store, r.Name, r.Codec, r.Key, r.Secrets} {
		b = append(binary.AppendUvarint(b, uint64(len(s))), s...)
	}
	return append(binary.AppendUvarint(b, uint64(len(r.Data))), r.Data...)
}

func encodeRecords(records []storage.Record) []byte {
	size := 0
	for i := range records {
		size += len(records[i].Data) + 96
	}
	b := make([]byte, 0, size)
	for i := range records {
		b = appendRecord(b, &records[i])
	}
	return b
}

func (l *link) decodeRecords(body []byte) (records []storage.Record, err error) {
	for d := (decoder{rest: body}); len(d.rest) > 0; {
		r := storage.Record{
			Seq: d.number(), Prev: d.number(), Commit: d.number(), Cause: d.number(),
			Time: time.Unix(0, int64(d.number())).UTC(), IsState: d.number() == 1, Version: int(d.number()), Sum: uint32(d.number()),
			Store: string(d.bytes()), Name: string(d.bytes()),
			Payload: storage.Payload{Codec: string(d.bytes()), Key: string(d.bytes()), Secrets: string(d.bytes()), Data: d.bytes()},
		}
		if d.failed {
			return nil, l.damaged("a batch of records is cut short")
		}
		records = append(records, r)
	}
	return records, nil
}

func appendNumbers(b []byte, numbers ...uint64) []byte {
	for _, n := range numbers {
		b = binary.AppendUvarint(b, n)
	}
	return b
}

func bit(set bool) uint64 {
	if set {
		return 1
	}
	return 0
}

type decoder struct {
	rest   []byte
	failed bool
}

func (d *decoder) number() uint64 {
	n, size := binary.Uvarint(d.rest)
	if size <= 0 {
		d.rest, d.failed = nil, true
		return 0
	}
	d.rest = d.rest[size:]
	return n
}

func (d *decoder) bytes() (b []byte) {
	n := d.number()
	if n > uint64(len(d.rest)) {
		d.rest, d.failed = nil, true
		return nil
	}
	b, d.rest = d.rest[:n:n], d.rest[n:]
	return b
}

// blob is data of any size, in chunks. It counts for nothing until a message of a
// chain refers to it, which makes writing it atomic.
type blob struct {
	ID     string   `json:"id"`
	Chunks []uint64 `json:"chunks"` // their seqs
}

// upload stores data under an ID. A chunk that is stored twice, because its
// acknowledgement was lost, is listed once.
func (l *link) upload(ctx context.Context, id string, data []byte) (blob, error) {
	b := blob{ID: id}
	for chunk := range slices.Chunk(data, min(l.maxBody, maxChunk)) {
		var seq uint64
		if err := l.retry(ctx, func(ctx context.Context) (err error) {
			seq, err = l.publish(ctx, &nats.Msg{Subject: l.blobs + id, Data: chunk})
			return err
		}); err != nil {
			return b, err
		}
		b.Chunks = append(b.Chunks, seq)
	}
	return b, nil
}

// download returns a blob's data, or errNotThere.
func (l *link) download(ctx context.Context, b blob) (data []byte, err error) {
	for _, seq := range b.Chunks {
		// Whatever refers to the chunk comes after it, so there is always a next message.
		next, err := l.from(ctx, l.all, seq, 1)
		if err != nil {
			return nil, err
		}
		if next[0].seq != seq || next[0].subject != l.blobs+b.ID {
			return nil, errNotThere
		}
		data = append(data, next[0].data...)
	}
	return data, nil
}

// fit moves a body that is too large for one message into a blob.
func (l *link) fit(ctx context.Context, m *message) error {
	if len(m.body) <= l.maxBody {
		return nil
	}
	b, err := l.upload(ctx, randomName(), m.body)
	if err != nil {
		return err
	}
	m.spilled = true
	m.body, err = json.Marshal(b)
	return err
}

// bodyOf undoes fit.
func (l *link) bodyOf(ctx context.Context, m *message) ([]byte, error) {
	if !m.spilled {
		return m.body, nil
	}
	var b blob
	if json.Unmarshal(m.body, &b) != nil {
		return nil, l.damaged("message %d is not Pawl's", m.seq)
	}
	return l.download(ctx, b)
}

// walk passes to visit the messages of a chain from the one after seq up to end.
// It returns errNotThere at a gap. visit can stop it by returning errStop.
func (l *link) walk(ctx context.Context, subject string, seq uint64, end *message, visit func(*message) error) error {
	for seq < end.seq {
		page := []*message{end}
		if end.prev != seq {
			all, err := l.from(ctx, subject, seq+1, 512)
			if err != nil {
				return err
			}
			page = page[:0]
			for _, s := range all {
				m, err := l.decode(s)
				if err != nil {
					return err
				}
				page = append(page, m)
			}
		}
		for _, m := range page {
			if m.prev != seq {
				return errNotThere
			}
			if err := visit(m); err != nil {
				return err
			}
			if seq = m.seq; seq >= end.seq {
				break
			}
		}
	}
	return nil
}

var errStop = errors.New("the reader has had enough")

// next returns a chain's first message after seq, of which there must be one.
func (l *link) next(ctx context.Context, subject string, seq uint64) (*message, error) {
	all, err := l.from(ctx, subject, seq+1, 1)
	if err != nil {
		return nil, err
	}
	return l.decode(all[0])
}
