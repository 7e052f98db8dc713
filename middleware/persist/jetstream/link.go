package jetstream

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"strconv"
	"time"

	"github.com/nats-io/nats.go"
	natsjs "github.com/nats-io/nats.go/jetstream"

	"github.com/pawl/pawl/middleware/persist/internal/fault"
)

// link makes requests of one stream. It speaks JetStream's API itself, since
// nats.go has no batched direct get, cannot ask the leader of a stream that allows
// direct gets, and repeats a publish in a way that hides what became of it.
type link struct {
	nc                  *nats.Conn
	name, stream, epoch string
	subjects
	timeout time.Duration
	maxBody int // of a message or a chunk
}

type subjects struct {
	all, log, index, ping string
	heads                 string // matches log, index and ping
	blobs                 string // a prefix
	news, turn            string // outside the stream
}

func subjectsOf(name, epoch string) subjects {
	in := "pawl." + name + "." + epoch + "."
	return subjects{
		all: in + ">", log: in + "log", index: in + "index", ping: in + "ping", heads: in + "*", blobs: in + "blob.",
		news: "pawl." + name + ".news." + epoch, turn: "pawl." + name + ".turn." + epoch,
	}
}

func randomName() string { return fmt.Sprintf("%016x", rand.Uint64()) }

// bounded returns a context for several requests that share one timeout.
func (l *link) bounded(ctx context.Context) (context.Context, context.CancelFunc) {
	return context.WithTimeoutCause(ctx, l.timeout, errTimeout)
}

// retry calls try until it succeeds, fails for good, or the timeout has passed.
func (l *link) retry(ctx context.Context, try func(context.Context) error) error {
	deadline := time.Now().Add(l.timeout)
	patience, pause := min(time.Second, l.timeout/2), 100*time.Microsecond
	err := errTimeout
	for ctx.Err() == nil && time.Now().Before(deadline) {
		switch {
		case l.nc.IsClosed():
			return fault.Errorf(ErrUnavailable, "jetstream: the connection of journal %q is closed: "+
				"connect with nats.MaxReconnects(-1), and close it after the provider", l.name)
		case !l.nc.IsConnected(): // a request would be buffered, and sent at any time
			err = errOffline
		default:
			attempt, cancel := context.WithTimeout(ctx, min(patience, time.Until(deadline)))
			err = try(attempt)
			cancel()
		}
		if !transient(err) && !errors.Is(err, nats.ErrConnectionClosed) {
			return err
		}
		if errors.Is(err, context.DeadlineExceeded) {
			patience += patience / 2 // the link may just be slow
		}
		select {
		case <-ctx.Done():
		case <-time.After(pause):
			pause = min(2*pause, 100*time.Millisecond)
		}
	}
	return l.gaveUp(ctx, err)
}

// gaveUp tells the end of the timeout from that of the caller's context.
func (l *link) gaveUp(ctx context.Context, last error) error {
	if ctx.Err() != nil && !errors.Is(context.Cause(ctx), errTimeout) {
		return ctx.Err()
	}
	why := last.Error()
	if errors.Is(last, context.DeadlineExceeded) {
		why = "there was no answer"
	}
	return fault.Errorf(ErrUnavailable, "jetstream: journal %q was unavailable for %v (%s): "+
		"check the connection, and that most of the stream's servers are running", l.name, l.timeout, why)
}

// request sends one request, and decodes the answer into response unless it is an error.
func (l *link) request(ctx context.Context, m *nats.Msg, response any) error {
	answer, err := l.nc.RequestMsgWithContext(ctx, m)
	if err != nil {
		return err
	}
	var outcome struct{ Error *natsjs.APIError }
	if err := json.Unmarshal(answer.Data, &outcome); err != nil {
		return fmt.Errorf("jetstream: the answer to %s is not JetStream's: %w", m.Subject, err)
	}
	if outcome.Error != nil {
		return outcome.Error
	}
	return json.Unmarshal(answer.Data, response)
}

// call makes one request of the API, which the stream's leader answers.
func (l *link) call(ctx context.Context, verb string, request, response any) error {
	data, err := json.Marshal(request)
	if err != nil {
		return err
	}
	return l.request(ctx, &nats.Msg{Subject: natsjs.DefaultAPIPrefix + verb + "." + l.stream, Data: data}, response)
}

func (l *link) info(ctx context.Context) (info natsjs.StreamInfo, err error) {
	err = l.call(ctx, "STREAM.INFO", struct{}{}, &info)
	return info, err
}

// publish stores one message, and returns its place in the stream.
func (l *link) publish(ctx context.Context, m *nats.Msg) (uint64, error) {
	answer, err := l.nc.RequestMsgWithContext(ctx, m)
	if err != nil {
		return 0, err
	}
	var ack struct {
		Seq   uint64
		Error *natsjs.APIError
	}
	if json.Unmarshal(answer.Data, &ack) != nil || ack.Error == nil && ack.Seq == 0 {
		return 0, fmt.Errorf("jetstream: the answer to %s is not an acknowledgement: stop whatever else answers on that subject", m.Subject)
	}
	if ack.Error != nil {
		return 0, fmt.Errorf("jetstream: stream %s refused a write: %w: check its limits, its account's, and the servers' disks", l.stream, ack.Error)
	}
	return ack.Seq, nil
}

// query is the body of a request for messages.
type query struct {
	Seq      uint64   `json:"seq,omitempty"`
	Next     string   `json:"next_by_subj,omitempty"`
	Last     string   `json:"last_by_subj,omitempty"`
	LastOf   []string `json:"multi_last,omitempty"`
	Batch    int      `json:"batch,omitempty"`
	MaxBytes int      `json:"max_bytes,omitempty"`
}

// stored is a message as the stream has it.
type stored struct {
	subject string
	seq     uint64
	data    []byte
}

func storedOf(m *nats.Msg) (stored, error) {
	seq, err := strconv.ParseUint(m.Header.Get(natsjs.SequenceHeader), 10, 64)
	return stored{m.Header.Get(natsjs.SubjectHeader), seq, m.Data}, err
}

// fetch makes one direct get. Any replica may answer, so what it returns is
// committed, but may stop short of the latest.
func (l *link) fetch(ctx context.Context, q query) (all []stored, err error) {
	data, err := json.Marshal(q)
	if err != nil {
		return nil, err
	}
	sub, err := l.nc.SubscribeSync(l.nc.NewInbox())
	if err != nil {
		return nil, err
	}
	defer func() { _ = sub.Unsubscribe() }() // it fails only if the connection is closed
	if err := l.nc.PublishRequest(natsjs.DefaultAPIPrefix+"DIRECT.GET."+l.stream, sub.Subject, data); err != nil {
		return nil, err
	}
	for {
		m, err := sub.NextMsgWithContext(ctx)
		if err != nil {
			return nil, err
		}
		switch status := m.Header.Get("Status"); {
		case status == "204", status == "404" && len(all) == 0:
			return all, nil
		case status != "":
			return nil, fmt.Errorf("%w: %s %s", errAgain, status, m.Header.Get("Description"))
		}
		s, err := storedOf(m)
		if err != nil {
			return nil, fmt.Errorf("jetstream: the answer to a direct get is not JetStream's: %w", err)
		}
		if all = append(all, s); q.Batch == 0 && q.LastOf == nil {
			return all, nil
		}
	}
}

// from returns up to n messages of a subject, from seq on. The caller knows that
// there is one, so a replica that has none is behind.
func (l *link) from(ctx context.Context, subject string, seq uint64, n int) (all []stored, err error) {
	q := query{Seq: seq, Next: subject}
	if n > 1 {
		q.Batch, q.MaxBytes = n, 2<<20
	}
	err = l.retry(ctx, func(ctx context.Context) (err error) {
		if all, err = l.fetch(ctx, q); err == nil && len(all) == 0 {
			err = errAgain
		}
		return err
	})
	return all, err
}

// purge is a request to remove a subject's messages.
type purge struct {
	Subject string `json:"filter"`
	Before  uint64 `json:"seq,omitempty"`
	Keep    uint64 `json:"keep,omitempty"`
}

func (l *link) purge(ctx context.Context, p purge) error {
	return l.retry(ctx, func(ctx context.Context) error { return l.call(ctx, "STREAM.PURGE", p, new(struct{})) })
}

func (l *link) purgeBefore(ctx context.Context, subject string, seq uint64) error {
	if seq <= 1 { // nothing comes before, and zero would mean no limit
		return nil
	}
	return l.purge(ctx, purge{Subject: subject, Before: seq})
}
