package jetstream

import (
	"fmt"
	"time"
)

// Option configures [Open] or [OpenReader].
type Option func(*settings) error

type settings struct {
	replicas int // zero for the default
	timeout  time.Duration
}

// defaultTimeout outlasts an election, which nats-server starts 4 to 9 seconds
// after it last heard from the leader.
const defaultTimeout = 15 * time.Second

// Replicas sets how many servers keep a new stream, from 1 to 5, and refuses an
// existing one that has fewer. The default is 3 in a cluster, and otherwise 1.
func Replicas(n int) Option {
	return func(s *settings) error {
		if n < 1 || n > 5 {
			return fmt.Errorf("jetstream: Replicas(%d): pass a number from 1 to 5", n)
		}
		s.replicas = n
		return nil
	}
}

// Timeout sets how long a read or a write is retried before it fails with
// [ErrUnavailable]. The default is 15 seconds, which outlasts an election.
func Timeout(d time.Duration) Option {
	return func(s *settings) error {
		if d <= 0 {
			return fmt.Errorf("jetstream: Timeout(%v): pass a positive duration", d)
		}
		s.timeout = d
		return nil
	}
}
