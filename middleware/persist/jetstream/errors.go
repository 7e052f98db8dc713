package jetstream

import (
	"context"
	"errors"

	"github.com/nats-io/nats.go"
	natsjs "github.com/nats-io/nats.go/jetstream"

	"github.com/pawl/pawl/middleware/persist/internal/fault"
	"github.com/pawl/pawl/middleware/persist/storage"
)

// Test for these with [errors.Is]: the errors that are returned add the journal
// and the remedy.
var (
	// ErrUnavailable means that JetStream did not answer within the [Timeout], as
	// when it has no quorum. Nothing has changed, unless the error also wraps
	// mvu.ErrUnknownOutcome.
	ErrUnavailable = errors.New("jetstream: unavailable")
	// ErrRewound means that the stream has lost messages that this node has seen,
	// or has been deleted. Nothing more is appended.
	ErrRewound = errors.New("jetstream: the stream has gone backwards")
	// ErrUnsuitable means that the server, or a setting of the stream, would not
	// keep a journal safe.
	ErrUnsuitable = errors.New("jetstream: unsuitable server or stream")
)

// These do not leave the package.
var (
	errAgain    = errors.New("the stream's replicas are not ready")
	errOffline  = errors.New("there is no connection")
	errTimeout  = errors.New("the time is up")
	errLost     = errors.New("another writer got in first")
	errNotThere = errors.New("a message is missing")
)

// JetStream's error codes for which nats.go has no name.
const (
	codeNoQuorum    natsjs.ErrorCode = 10008
	codeNotLeader   natsjs.ErrorCode = 10009
	codeOffline     natsjs.ErrorCode = 10118
	codeTooMany     natsjs.ErrorCode = 10167
	codeStoreFailed natsjs.ErrorCode = 10077
)

// codeOf returns the code of an answer from JetStream, or zero.
func codeOf(err error) natsjs.ErrorCode {
	if api, ok := errors.AsType[*natsjs.APIError](err); ok {
		return api.ErrorCode
	}
	return 0
}

// transient reports whether the same request may succeed a little later.
func transient(err error) bool {
	switch codeOf(err) {
	case codeNoQuorum, codeNotLeader, codeOffline, codeTooMany:
		return true
	}
	for _, kind := range []error{
		errAgain, errOffline, context.DeadlineExceeded,
		nats.ErrNoResponders, nats.ErrTimeout, nats.ErrDisconnected, nats.ErrReconnectBufExceeded,
	} {
		if errors.Is(err, kind) {
			return true
		}
	}
	return false
}

func (l *link) damaged(format string, args ...any) error {
	return fault.Errorf(storage.ErrDamaged, "jetstream: journal %q is damaged: "+format+": restore a backup", append([]any{l.name}, args...)...)
}

func (l *link) rewound(how string) error {
	return fault.Errorf(ErrRewound, "jetstream: stream %s has gone backwards, for %s: "+
		"restore it, or restart the program to go on from what it holds now", l.stream, how)
}
