package jetstream

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"regexp"
	"slices"
	"strconv"

	"github.com/nats-io/nats.go"
	natsjs "github.com/nats-io/nats.go/jetstream"

	"github.com/pawl/pawl/middleware/persist/internal/fault"
	"github.com/pawl/pawl/middleware/persist/storage"
)

// The keys of a stream's metadata.
const (
	formatKey = "pawl.format"
	epochKey  = "pawl.epoch"
)

var validName = regexp.MustCompile(`^[A-Za-z0-9_-]{1,128}$`)

// Open opens the journal of that name, and creates its stream if there is none.
// A name is up to 128 letters, digits, hyphens and underscores. ctx bounds only
// the opening. Any number of journals can share nc, which should reconnect without
// limit, and which the caller closes after them.
//
// The error wraps [ErrUnsuitable] for a server older than 2.12.3 or without
// JetStream, and for a stream whose settings could lose data.
func Open(ctx context.Context, nc *nats.Conn, name string, opts ...Option) (*DB, error) {
	db, err := open(ctx, nc, name, opts, true)
	if err != nil {
		return nil, err
	}
	if err := db.listen(ctx); err != nil {
		return nil, errors.Join(err, db.Close())
	}
	return db, nil
}

// OpenReader opens a journal for reading, with package journal. It writes
// nothing. If there is no such journal, the error wraps fs.ErrNotExist.
func OpenReader(ctx context.Context, nc *nats.Conn, name string, opts ...Option) (storage.Source, error) {
	db, err := open(ctx, nc, name, opts, false)
	if err != nil {
		return nil, err
	}
	return struct{ storage.Source }{db}, nil
}

func open(ctx context.Context, nc *nats.Conn, name string, opts []Option, writable bool) (*DB, error) {
	s := settings{timeout: defaultTimeout}
	for _, opt := range opts {
		if opt != nil {
			if err := opt(&s); err != nil {
				return nil, err
			}
		}
	}
	if nc == nil {
		return nil, errors.New("jetstream: the connection is nil: check the error of nats.Connect")
	}
	if !validName.MatchString(name) {
		return nil, fmt.Errorf("jetstream: %.140q cannot name a journal: use 1 to 128 letters, digits, hyphens and underscores", name)
	}
	l := &link{nc: nc, name: name, stream: "PAWL_" + name, timeout: s.timeout}
	var config natsjs.StreamConfig
	err := l.retry(ctx, func(ctx context.Context) (err error) {
		config, err = l.find(ctx, s, writable)
		return err
	})
	if err == nil {
		err = l.adopt(&config)
	}
	if err == nil && writable {
		err = l.checkSettings(&config, s)
	}
	if err != nil {
		return nil, err
	}
	return newDB(l, writable), nil
}

// find returns the stream's settings, once it exists.
func (l *link) find(ctx context.Context, s settings, create bool) (natsjs.StreamConfig, error) {
	if err := checkVersion(l.nc.ConnectedServerVersion()); err != nil {
		return natsjs.StreamConfig{}, err
	}
	info, err := l.info(ctx)
	enabled, _ := l.nc.ConnectedServerJetStream()
	switch code := codeOf(err); {
	case code == natsjs.JSErrCodeJetStreamNotEnabled, code == natsjs.JSErrCodeJetStreamNotEnabledForAccount,
		errors.Is(err, nats.ErrNoResponders) && !enabled && l.nc.IsConnected():
		return info.Config, fault.Errorf(ErrUnsuitable, "jetstream: the server or the account has no JetStream: start nats-server with -js")
	case code != natsjs.JSErrCodeStreamNotFound:
		return info.Config, err
	case !create:
		return info.Config, fault.Errorf(fs.ErrNotExist, "jetstream: there is no journal named %q, which would be stream %s: check the name", l.name, l.stream)
	}
	replicas := 1
	if l.nc.ConnectedClusterName() != "" {
		replicas = 3
	}
	err = l.call(ctx, "STREAM.CREATE", newConfig(l.name, randomName(), cmp.Or(s.replicas, replicas)), &info)
	switch {
	case codeOf(err) == natsjs.JSErrCodeStreamNameInUse: // by a node that started at the same time
		err = errAgain
	case err != nil && !transient(err):
		err = fmt.Errorf("jetstream: cannot create stream %s with %d replicas: %w: check the account's limits, or pass jetstream.Replicas",
			l.stream, cmp.Or(s.replicas, replicas), err)
	}
	return info.Config, err
}

// minVersion is the oldest server that will do. In 2.12.1, a batched direct get that
// meets a write deadlocks the stream.
var minVersion = []int{2, 12, 3}

func checkVersion(version string) error {
	if version == "" {
		return errOffline
	}
	v := make([]int, 3)
	if _, err := fmt.Sscanf(version, "%d.%d.%d", &v[0], &v[1], &v[2]); err != nil || slices.Compare(v, minVersion) < 0 {
		return fault.Errorf(ErrUnsuitable, "jetstream: the server has version %.20q, and %d.%d.%d or later is needed: upgrade nats-server",
			version, minVersion[0], minVersion[1], minVersion[2])
	}
	return nil
}

func newConfig(name, epoch string, replicas int) natsjs.StreamConfig {
	s := subjectsOf(name, epoch)
	return natsjs.StreamConfig{
		Name:        "PAWL_" + name,
		Description: "A Pawl journal, which trims itself.",
		Subjects:    []string{s.all},
		Retention:   natsjs.LimitsPolicy,
		Discard:     natsjs.DiscardNew,
		Storage:     natsjs.FileStorage,
		Replicas:    replicas,
		AllowDirect: true,
		RePublish:   &natsjs.RePublish{Source: s.log, Destination: s.news},
		Metadata:    map[string]string{formatKey: strconv.Itoa(format), epochKey: epoch},
	}
}

// adopt takes the subjects and the size limit from a stream that is a journal.
func (l *link) adopt(c *natsjs.StreamConfig) error {
	switch stored := c.Metadata[formatKey]; {
	case stored == "" || !validName.MatchString(c.Metadata[epochKey]):
		return fault.Errorf(storage.ErrForeign, "jetstream: stream %s is not a Pawl journal: choose another name, or delete it and let Open create it", l.stream)
	case stored != strconv.Itoa(format):
		return fault.Errorf(storage.ErrNewer, "jetstream: stream %s has format %.20q, and this program reads format %d: use a newer program", l.stream, stored, format)
	case !c.AllowDirect:
		return l.unsuitable("allow_direct", "true")
	}
	l.epoch = c.Metadata[epochKey]
	l.subjects = subjectsOf(l.name, l.epoch)
	limit := int(l.nc.MaxPayload())
	if c.MaxMsgSize > 0 {
		limit = min(limit, int(c.MaxMsgSize))
	}
	l.maxBody = limit - envelopeRoom
	return nil
}

// checkSettings refuses a stream that could lose or alter what it has acknowledged,
// or that lacks something that this package uses.
func (l *link) checkSettings(c *natsjs.StreamConfig, s settings) error {
	republishes := c.RePublish != nil && *c.RePublish == natsjs.RePublish{Source: l.log, Destination: l.news}
	for _, rule := range []struct {
		broken          bool
		setting, wanted string
	}{
		{c.Storage != natsjs.FileStorage, "storage", "file"},
		{c.PersistMode != natsjs.DefaultPersistMode, "persist_mode", "default"},
		{c.Retention != natsjs.LimitsPolicy, "retention", "limits"},
		{c.Sealed, "sealed", "false"},
		{c.MaxAge != 0, "max_age", "0"},
		{c.MaxMsgsPerSubject > 0, "max_msgs_per_subject", "-1"},
		{(c.MaxMsgs > 0 || c.MaxBytes > 0) && c.Discard != natsjs.DiscardNew, "discard", "new, since the stream has a limit"},
		{c.NoAck, "no_ack", "false"},
		{c.DenyPurge, "deny_purge", "false"},
		{c.Mirror != nil || len(c.Sources) > 0, "mirror and sources", "none"},
		{c.SubjectTransform != nil, "subject_transform", "none"},
		{!slices.Equal(c.Subjects, []string{l.all}), "subjects", l.all},
		{!republishes, "republish", l.log + " to " + l.news},
		{c.Replicas < s.replicas, "num_replicas", fmt.Sprint("at least ", s.replicas)},
		{l.maxBody < minBody, "max_msg_size, or the server's max_payload,", fmt.Sprint("at least ", minBody+envelopeRoom)},
	} {
		if rule.broken {
			return l.unsuitable(rule.setting, rule.wanted)
		}
	}
	return nil
}

func (l *link) unsuitable(setting, wanted string) error {
	return fault.Errorf(ErrUnsuitable, "jetstream: stream %s cannot keep a journal as it is: set %s to %s", l.stream, setting, wanted)
}
