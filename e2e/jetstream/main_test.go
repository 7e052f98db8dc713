// Package jetstream_test checks replicated stores against real nats-server clusters.
package jetstream_test

import (
	"context"
	"errors"
	"regexp"
	"slices"
	"sync"
	"testing"
	"time"

	natsjs "github.com/nats-io/nats.go/jetstream"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"github.com/pawl/pawl/e2e/internal/cluster"
	"github.com/pawl/pawl/middleware/persist"
	"github.com/pawl/pawl/middleware/persist/jetstream"
	"github.com/pawl/pawl/middleware/persist/journal"
	"github.com/pawl/pawl/middleware/persist/storage"
	"github.com/pawl/pawl/mvu"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

type account struct {
	Balance int
	Memo    string
}

// move pays money in or out.
type move struct {
	mvu.Cmd[account]
	By   int
	Memo string
}

var errOverdrawn = errors.New("overdrawn")

func applyMove(a account, c move) (account, error) {
	if a.Balance+c.By < 0 {
		return a, errOverdrawn
	}
	return account{a.Balance + c.By, c.Memo}, nil
}

// onCluster runs tests, each with a journal of its own, on one cluster of three.
func onCluster(t *testing.T, tests map[string]func(*testing.T, *cluster.Cluster)) {
	c := cluster.Start(t, 3)
	for name, test := range tests {
		t.Run(name, func(t *testing.T) { test(t, c) })
	}
}

// nameOf returns the name of a test's journal.
func nameOf(t *testing.T) string { return regexp.MustCompile(`\W`).ReplaceAllString(t.Name(), "-") }

func streamOf(t *testing.T) string { return "PAWL_" + nameOf(t) }

// node is one instance of an app.
type node struct {
	*mvu.Provider
	*cluster.Proxy
	t       *testing.T
	db      *jetstream.DB
	journal *persist.Journal
	errors  list[error]
}

func join(t *testing.T, c *cluster.Cluster, server int, opts ...persist.Option) *node {
	t.Helper()
	return joinWithin(t, c, server, cluster.Patience, opts...)
}

func joinWithin(t *testing.T, c *cluster.Cluster, server int, timeout time.Duration, opts ...persist.Option) *node {
	t.Helper()
	n := &node{t: t, Proxy: c.Connect(t, server)}
	n.db = patiently(t, func() (*jetstream.DB, error) {
		return jetstream.Open(t.Context(), n.Conn, nameOf(t), jetstream.Timeout(timeout))
	})
	n.journal = persist.New(n.db, opts...)
	n.Provider = mvu.NewProvider(mvu.Use(n.journal), mvu.OnError(n.errors.add))
	t.Cleanup(func() { n.Unblock(); n.Close() })
	return n
}

func (n *node) account(name string, opts ...mvu.StoreOption[account]) *mvu.Store[account] {
	n.t.Helper()
	return patiently(n.t, func() (*mvu.Store[account], error) {
		return mvu.NewStore(n.Provider, name, account{}, append(opts, mvu.Try(applyMove))...)
	})
}

// patiently opens something for a node whose timeout may be too short for a busy machine.
func patiently[T any](t *testing.T, open func() (T, error)) T {
	t.Helper()
	for start := time.Now(); ; time.Sleep(10 * time.Millisecond) {
		if opened, err := open(); !errors.Is(err, jetstream.ErrUnavailable) || time.Since(start) > cluster.Patience {
			require.NoError(t, err)
			return opened
		}
	}
}

func (n *node) catchUp() {
	n.t.Helper()
	require.NoError(n.t, n.journal.CatchUp(n.t.Context()))
	require.NoError(n.t, n.Idle(n.t.Context()))
}

// disconnect returns once the node knows that it is cut off.
func (n *node) disconnect() {
	n.Block()
	eventually(n.t, func() bool { return !n.Conn.IsConnected() })
}

func (n *node) reported(kind error) bool {
	return slices.ContainsFunc(n.errors.get(), func(err error) bool { return errors.Is(err, kind) })
}

func (n *node) records() (all []storage.Record) {
	n.t.Helper()
	require.NoError(n.t, n.db.View(n.t.Context(), func(v storage.View) error {
		for r, err := range v.Records(storage.Filter{}) {
			if err != nil {
				return err
			}
			all = append(all, r)
		}
		return nil
	}))
	return all
}

func (n *node) verify() {
	n.t.Helper()
	r, err := journal.NewReader(n.db, journal.Options{})
	require.NoError(n.t, err)
	_, err = r.Verify(n.t.Context())
	require.NoError(n.t, err)
}

func admin(t *testing.T, c *cluster.Cluster) natsjs.JetStream {
	js, err := natsjs.New(c.Connect(t, 0).Conn, natsjs.WithDefaultTimeout(cluster.Patience))
	require.NoError(t, err)
	return js
}

func stream(t *testing.T, c *cluster.Cluster) natsjs.Stream {
	s, err := admin(t, c).Stream(context.Background(), streamOf(t))
	require.NoError(t, err)
	return s
}

func pay(t *testing.T, s *mvu.Store[account], by int) {
	t.Helper()
	require.NoError(t, mvu.Dispatch(s, move{By: by}))
}

func eventually(t *testing.T, holds func() bool) {
	t.Helper()
	require.Eventually(t, holds, cluster.Patience, 5*time.Millisecond)
}

func reaches(t *testing.T, s *mvu.Store[account], balance int) {
	t.Helper()
	require.EventuallyWithT(t, func(t *assert.CollectT) { assert.Equal(t, balance, s.State().Balance) }, cluster.Patience, 5*time.Millisecond)
}

func background(fn func() error) <-chan error {
	result := make(chan error, 1)
	go func() { result <- fn() }()
	return result
}

type list[T any] struct {
	mu    sync.Mutex
	items []T
}

func (l *list[T]) add(item T) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.items = append(l.items, item)
}

func (l *list[T]) get() []T {
	l.mu.Lock()
	defer l.mu.Unlock()
	return slices.Clone(l.items)
}
