package cluster

import (
	"bytes"
	"net"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/stretchr/testify/require"
)

// Proxy stands between one client and the cluster, to make their connection fail.
type Proxy struct {
	// Conn is the client. It reconnects through the proxy, without limit.
	Conn *nats.Conn

	mu      sync.Mutex
	open    []net.Conn
	blocked bool
	delay   time.Duration
	trap    *trap

	held sync.Mutex // locked between Hold and its release
}

type trap struct {
	marker []byte
	pass   bool
}

// Connect returns a client of server i, or of the next while that is stopped.
func (c *Cluster) Connect(t testing.TB, i int) *Proxy {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	p := new(Proxy)
	var workers sync.WaitGroup
	workers.Go(func() {
		for {
			client, err := listener.Accept()
			if err != nil {
				return
			}
			address := c.address(i)
			workers.Go(func() { p.serve(client, address) })
		}
	})
	t.Cleanup(func() {
		if p.Conn != nil {
			p.Conn.Close()
		}
		_ = listener.Close()
		p.Block()
		workers.Wait()
	})
	p.Conn, err = nats.Connect("nats://"+listener.Addr().String(), nats.MaxReconnects(-1), nats.Timeout(10*time.Second),
		nats.CustomReconnectDelay(p.reconnectDelay), nats.IgnoreDiscoveredServers(),
		nats.ErrorHandler(func(*nats.Conn, *nats.Subscription, error) {}))
	require.NoError(t, err)
	return p
}

func (p *Proxy) serve(client net.Conn, address string) {
	defer func() { _ = client.Close() }()
	if address == "" {
		return
	}
	server, err := net.Dial("tcp", address)
	if err != nil {
		return
	}
	defer func() { _ = server.Close() }()
	p.mu.Lock()
	blocked := p.blocked
	p.open = append(p.open, client, server)
	p.mu.Unlock()
	if blocked {
		return
	}
	var down sync.WaitGroup
	down.Go(func() { p.relay(client, server, false); _ = client.Close() })
	p.relay(server, client, true)
	// The server still reads what it was sent, and then ends the connection.
	_ = server.(*net.TCPConn).CloseWrite()
	_ = client.Close()
	down.Wait()
}

func (p *Proxy) relay(to, from net.Conn, up bool) {
	buffer := make([]byte, 64<<10)
	for {
		n, err := from.Read(buffer)
		if err != nil {
			return
		}
		data := buffer[:n]
		p.mu.Lock()
		delay, trap, at := p.delay, p.trap, -1
		if up && trap != nil {
			if at = bytes.Index(data, trap.marker); at >= 0 {
				p.trap, p.blocked = nil, true
			}
		}
		p.mu.Unlock()
		time.Sleep(delay)
		if at >= 0 {
			if _ = from.Close(); !trap.pass {
				data = data[:at]
			}
		}
		if _, err := to.Write(data); err != nil && up || at >= 0 {
			return
		}
	}
}

// Cut ends the connection. The client then makes another.
func (p *Proxy) Cut() {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, c := range p.open {
		_ = c.Close()
	}
	p.open = nil
}

// Block cuts the connection, and refuses others until Unblock.
func (p *Proxy) Block() {
	p.mu.Lock()
	p.blocked = true
	p.mu.Unlock()
	p.Cut()
}

// Unblock lets the client connect again.
func (p *Proxy) Unblock() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.blocked = false
}

// Hold keeps the client from even trying to reconnect, until release is called.
func (p *Proxy) Hold() (release func()) {
	p.held.Lock()
	return sync.OnceFunc(p.held.Unlock)
}

func (p *Proxy) reconnectDelay(int) time.Duration {
	p.held.Lock()
	defer p.held.Unlock()
	return 20 * time.Millisecond
}

// Delay holds back all traffic for d, each way.
func (p *Proxy) Delay(d time.Duration) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.delay = d
}

// BlockAt blocks the client in the middle of the next short message that contains
// marker. The server gets the part before it.
func (p *Proxy) BlockAt(marker string) { p.set(&trap{[]byte(marker), false}) }

// BlockAfter blocks the client once it has sent a short message that contains
// marker. The server gets it all, and the client gets no answer.
func (p *Proxy) BlockAfter(marker string) { p.set(&trap{[]byte(marker), true}) }

func (p *Proxy) set(t *trap) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.trap = t
}
