// Package cluster runs nats-server for the tests, in their process and on loopback.
package cluster

import (
	"context"
	"fmt"
	"math/rand/v2"
	"net"
	"net/url"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"github.com/stretchr/testify/require"
)

// Patience is how long a test waits for what should happen. It allows for several
// elections on a busy machine.
const Patience = time.Minute

// Cluster is one or more servers with JetStream.
type Cluster struct {
	options []*server.Options
	mu      sync.Mutex
	servers []*server.Server // nil where one is stopped
}

// Start starts n servers, which stop when the test ends. change may alter the
// options of each.
func Start(t testing.TB, n int, change ...func(*server.Options)) *Cluster {
	t.Helper()
	c := &Cluster{servers: make([]*server.Server, n)}
	name := fmt.Sprintf("test%x", rand.Uint64())
	var routes []*url.URL
	for i := range n {
		o := &server.Options{
			ServerName: fmt.Sprint("n", i), Host: "127.0.0.1", Port: server.RANDOM_PORT,
			JetStream: true, StoreDir: t.TempDir(), NoLog: true, NoSigs: true,
		}
		if n > 1 {
			// Clients must not learn of a way around their proxy.
			o.Cluster = server.ClusterOpts{Name: name, Host: "127.0.0.1", Port: freePort(t), NoAdvertise: true}
			routes = append(routes, &url.URL{Scheme: "nats", Host: fmt.Sprint("127.0.0.1:", o.Cluster.Port)})
		}
		for _, fn := range change {
			fn(o)
		}
		c.options = append(c.options, o)
	}
	t.Cleanup(func() {
		for i := range n {
			c.Stop(i)
		}
	})
	for i, o := range c.options {
		o.Routes = routes
		c.Restart(t, i)
	}
	if n > 1 {
		c.awaitPlacement(t)
	}
	return c
}

// ports holds those that freePort has given out.
var ports sync.Map

// freePort returns a port below the range from which the system gives them out, so
// that it is still free when its server restarts.
func freePort(t testing.TB) int {
	for range 100 {
		port := 15000 + rand.IntN(15000)
		if _, taken := ports.LoadOrStore(port, true); taken {
			continue
		}
		if l, err := net.Listen("tcp", fmt.Sprint("127.0.0.1:", port)); err == nil {
			require.NoError(t, l.Close())
			return port
		}
	}
	t.Fatal("there is no free port")
	return 0
}

// awaitPlacement waits until a stream can have a replica on every server.
func (c *Cluster) awaitPlacement(t testing.TB) {
	nc, err := nats.Connect(c.URL(0))
	require.NoError(t, err)
	defer nc.Close()
	js, err := jetstream.New(nc)
	require.NoError(t, err)
	require.Eventually(t, func() bool {
		ctx, cancel := context.WithTimeout(context.Background(), time.Second)
		defer cancel()
		_, err := js.CreateStream(ctx, jetstream.StreamConfig{Name: "READY", Replicas: len(c.servers)})
		return err == nil
	}, Patience, 50*time.Millisecond, "the cluster did not form")
}

// Restart starts server i, which is stopped, on the data that it had.
func (c *Cluster) Restart(t testing.TB, i int) {
	t.Helper()
	s, err := server.NewServer(c.options[i].Clone())
	require.NoError(t, err)
	s.Start()
	c.mu.Lock()
	c.servers[i] = s
	c.mu.Unlock()
	require.True(t, s.ReadyForConnections(Patience), "server %d did not start", i)
}

// Stop stops server i, if it is running.
func (c *Cluster) Stop(i int) {
	c.mu.Lock()
	s := c.servers[i]
	c.servers[i] = nil
	c.mu.Unlock()
	if s != nil {
		s.Shutdown()
		s.WaitForShutdown()
	}
}

// Dir returns the folder in which server i keeps its data.
func (c *Cluster) Dir(i int) string { return c.options[i].StoreDir }

func (c *Cluster) running() []*server.Server {
	c.mu.Lock()
	defer c.mu.Unlock()
	return slices.Clone(c.servers)
}

// address returns that of server i, or of the next that is running, or "".
func (c *Cluster) address(i int) string {
	servers := c.running()
	for n := range servers {
		if s := servers[(i+n)%len(servers)]; s != nil {
			if addr := s.Addr(); addr != nil {
				return addr.String()
			}
		}
	}
	return ""
}

// URL returns where server i listens now.
func (c *Cluster) URL(i int) string { return "nats://" + c.address(i) }

// Leader waits until a stream has a leader, and returns which server that is.
func (c *Cluster) Leader(t testing.TB, stream string) (leader int) {
	t.Helper()
	require.Eventually(t, func() bool {
		leader = slices.IndexFunc(c.running(), func(s *server.Server) bool {
			return s != nil && s.JetStreamIsStreamLeader(server.DEFAULT_GLOBAL_ACCOUNT, stream)
		})
		return leader >= 0
	}, Patience, 20*time.Millisecond, "stream %s has no leader", stream)
	return leader
}

// AwaitCurrent waits until every running server has caught up with a stream.
func (c *Cluster) AwaitCurrent(t testing.TB, stream string) {
	t.Helper()
	require.Eventually(t, func() bool {
		return !slices.ContainsFunc(c.running(), func(s *server.Server) bool {
			return s != nil && !s.JetStreamIsStreamCurrent(server.DEFAULT_GLOBAL_ACCOUNT, stream)
		})
	}, Patience, 20*time.Millisecond, "a replica of stream %s is behind", stream)
}
