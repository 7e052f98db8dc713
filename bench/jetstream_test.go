package bench

import (
	"context"
	"fmt"
	"net"
	"net/url"
	"sync/atomic"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	natsjs "github.com/nats-io/nats.go/jetstream"

	"github.com/pawl/pawl/middleware/persist"
	"github.com/pawl/pawl/middleware/persist/jetstream"
	"github.com/pawl/pawl/mvu"
)

// natsCluster is three servers in this process, on loopback, with a client of each.
type natsCluster struct {
	servers []*server.Server
	clients []*nats.Conn
	streams int
}

func startNATS(b *testing.B) *natsCluster {
	var ports []int
	var routes []*url.URL
	var held []net.Listener
	for range 3 {
		l, err := net.Listen("tcp", "127.0.0.1:0")
		failOn(b, err)
		held, ports = append(held, l), append(ports, l.Addr().(*net.TCPAddr).Port)
		routes = append(routes, &url.URL{Scheme: "nats", Host: l.Addr().String()})
	}
	c := new(natsCluster)
	for i, port := range ports {
		s, err := server.NewServer(&server.Options{
			ServerName: fmt.Sprint("n", i), Host: "127.0.0.1", Port: server.RANDOM_PORT, Routes: routes,
			Cluster:   server.ClusterOpts{Name: "bench", Host: "127.0.0.1", Port: port},
			JetStream: true, StoreDir: b.TempDir(), NoLog: true, NoSigs: true,
		})
		failOn(b, err)
		c.servers = append(c.servers, s)
	}
	for _, l := range held {
		failOn(b, l.Close())
	}
	for _, s := range c.servers {
		s.Start()
		b.Cleanup(func() { s.Shutdown(); s.WaitForShutdown() })
	}
	for _, s := range c.servers {
		if !s.ReadyForConnections(time.Minute) {
			b.Fatal("a server did not start")
		}
		nc, err := nats.Connect(s.ClientURL())
		failOn(b, err)
		b.Cleanup(nc.Close)
		c.clients = append(c.clients, nc)
	}
	return c
}

// near returns the clients, starting with that of a stream's leader. Where the leader
// happens to be would otherwise decide the comparison.
func (c *natsCluster) near(b *testing.B, stream string) []*nats.Conn {
	for start := time.Now(); time.Since(start) < time.Minute; time.Sleep(10 * time.Millisecond) {
		for i, s := range c.servers {
			if s.JetStreamIsStreamLeader(server.DEFAULT_GLOBAL_ACCOUNT, stream) {
				return []*nats.Conn{c.clients[i], c.clients[(i+1)%3], c.clients[(i+2)%3]}
			}
		}
	}
	b.Fatal("the stream has no leader")
	return nil
}

// raw returns acknowledged publishes of 100 bytes to a plain stream of three replicas.
func (c *natsCluster) raw(b *testing.B, nodes int) (writes []func() error) {
	c.streams++
	name, payload := fmt.Sprint("raw", c.streams), make([]byte, 100)
	js, err := natsjs.New(c.clients[0], natsjs.WithDefaultTimeout(time.Second))
	failOn(b, err)
	for start := time.Now(); ; time.Sleep(50 * time.Millisecond) { // the cluster may still be forming
		if _, err = js.CreateStream(context.Background(), natsjs.StreamConfig{Name: name, Replicas: 3}); err == nil || time.Since(start) > time.Minute {
			break
		}
	}
	failOn(b, err)
	for _, nc := range c.near(b, name)[:nodes] {
		js, err := natsjs.New(nc)
		failOn(b, err)
		writes = append(writes, func() error {
			_, err := js.Publish(context.Background(), name, payload)
			return err
		})
	}
	return writes
}

// pawl returns dispatches of 100 bytes to one store, with the default options.
func (c *natsCluster) pawl(b *testing.B, nodes int) (writes []func() error) {
	c.streams++
	name := fmt.Sprint("pawl", c.streams)
	db, err := jetstream.Open(b.Context(), c.clients[0], name)
	failOn(b, err)
	failOn(b, db.Close())
	for _, nc := range c.near(b, "PAWL_"+name)[:nodes] {
		db, err := jetstream.Open(b.Context(), nc, name)
		failOn(b, err)
		p := mvu.NewProvider(mvu.Use(persist.New(db)), mvu.OnError(func(err error) { b.Error(err) }))
		b.Cleanup(func() { failOn(b, p.Close()) })
		store, err := mvu.NewStore(p, "postings", postings{}, mvu.On(func(s postings, c posting) postings {
			return postings{s.Count + 1, c.Memo}
		}))
		failOn(b, err)
		writes = append(writes, func() error { return mvu.Dispatch(store, posting{Memo: postingMemo}) })
	}
	return writes
}

// spreadWrites makes n writes in all, from each goroutines a node. It adds to done
// how many each node made, and returns how long they took.
func spreadWrites(b *testing.B, writes []func() error, each, n int, done []atomic.Int64) time.Duration {
	var taken, started atomic.Int64
	start := time.Now()
	shareWrites(b, len(writes)*each, len(writes)*each, func() error {
		node := int(started.Add(1)) % len(writes)
		for taken.Add(1) <= int64(n) {
			if err := writes[node](); err != nil {
				return err
			}
			done[node].Add(1)
		}
		return nil
	})
	return time.Since(start)
}

// BenchmarkJetStream sets Pawl beside raw publishes to the same cluster. They take
// turns, so that both meet the same conditions; ns/op is Pawl's alone. With several
// nodes, least-share-% is the part of the commits that the least lucky one got.
func BenchmarkJetStream(b *testing.B) {
	c := startNATS(b)
	for _, shape := range []struct{ nodes, each int }{{1, 1}, {1, 64}, {3, 1}, {3, 64}} {
		b.Run(fmt.Sprintf("nodes=%d/dispatchers=%d", shape.nodes, shape.each), func(b *testing.B) {
			raw, pawl := c.raw(b, shape.nodes), c.pawl(b, shape.nodes)
			shares := make([]atomic.Int64, shape.nodes)
			var rawTime, pawlTime time.Duration
			b.ResetTimer()
			for left := b.N; left > 0; {
				n := min(left, 250*shape.nodes*shape.each)
				b.StopTimer()
				rawTime += spreadWrites(b, raw, shape.each, n, make([]atomic.Int64, shape.nodes))
				b.StartTimer()
				pawlTime += spreadWrites(b, pawl, shape.each, n, shares)
				left -= n
			}
			b.StopTimer()
			b.ReportMetric(float64(b.N)/pawlTime.Seconds(), "pawl-commands/s")
			b.ReportMetric(float64(b.N)/rawTime.Seconds(), "raw-publishes/s")
			b.ReportMetric(100*rawTime.Seconds()/pawlTime.Seconds(), "%-of-raw")
			if least := int64(b.N); shape.nodes > 1 {
				for i := range shares {
					least = min(least, shares[i].Load())
				}
				b.ReportMetric(100*float64(least)/float64(b.N), "least-share-%")
			}
		})
	}
}
