package httpmvu_test

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"github.com/pawl/pawl/mvu"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

type account struct {
	Balance int64
	Key     string `mvu:"secret"`
}

type (
	Deposit struct {
		mvu.Cmd[account]
		Amount int64
	}
	Unlock struct {
		mvu.Cmd[account]
		Guess string `mvu:"secret"`
		PIN   int16  `mvu:"secret"`
	}
	Crash struct{ mvu.Cmd[account] }
	Wipe  struct{ mvu.Cmd[account] }
)

var errOverdrawn = errors.New("overdrawn")

func (c *Deposit) Validate() error {
	if c.Amount == 0 {
		return errors.New("the amount is zero")
	}
	return nil
}

var accountReducer = mvu.Combine(
	mvu.Try(func(a account, c Deposit) (account, error) {
		if a.Balance += c.Amount; a.Balance < 0 {
			return a, fmt.Errorf("%w by %d", errOverdrawn, -a.Balance)
		}
		return a, nil
	}),
	mvu.Try(func(a account, c Unlock) (account, error) { return a, fmt.Errorf("%s is not %s", c.Guess, a.Key) }),
	mvu.On(func(a account, _ Crash) account { panic("lost " + a.Key) }),
	mvu.On(func(account, Wipe) account { return account{} }),
)

func newAccount(t *testing.T, mw ...mvu.Middleware) *mvu.Store[account] {
	t.Helper()
	p := mvu.NewProvider(mvu.Use(mw...))
	t.Cleanup(func() { require.NoError(t, p.Close()) })
	return must(mvu.NewStore(p, "account", account{Key: "open-sesame"}, accountReducer))
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// site is a real HTTP server on in-memory connections, which have no buffer and
// follow the clock of a synctest bubble.
type site struct {
	*http.Server
	client *http.Client
	conns  chan net.Conn
	stop   func()
}

func serve(t *testing.T, h http.Handler, configure ...func(*http.Server)) *site {
	s := &site{Server: &http.Server{Handler: h}, conns: make(chan net.Conn)}
	s.stop = sync.OnceFunc(func() { close(s.conns) })
	s.client = &http.Client{Transport: &http.Transport{DialContext: func(context.Context, string, string) (net.Conn, error) {
		near, far := net.Pipe()
		s.conns <- far
		return near, nil
	}}}
	for _, c := range configure {
		c(s.Server)
	}
	go func() { _ = s.Serve(pipeListener{s}) }()
	t.Cleanup(func() { _ = s.Close() })
	return s
}

type pipeListener struct{ *site }

func (l pipeListener) Accept() (net.Conn, error) {
	if conn, ok := <-l.conns; ok {
		return conn, nil
	}
	return nil, net.ErrClosed
}
func (l pipeListener) Close() error { l.stop(); return nil }
func (pipeListener) Addr() net.Addr { return &net.UnixAddr{Name: "pipe"} }

// events reads a stream as a browser does.
type events struct {
	io.Closer
	t      *testing.T
	lines  *bufio.Reader
	lastID string
}

func (s *site) listen(t *testing.T, lastID string) *events {
	return listen(t, s.client, "http://localhost/", lastID)
}

func listen(t *testing.T, client *http.Client, url, lastID string) *events {
	t.Helper()
	req := must(http.NewRequestWithContext(t.Context(), http.MethodGet, url, nil))
	req.Header.Set("Last-Event-ID", lastID)
	resp, err := client.Do(req)
	require.NoError(t, err)
	t.Cleanup(func() { _ = resp.Body.Close() })
	require.Equal(t, "text/event-stream", resp.Header.Get("Content-Type"))
	e := &events{Closer: resp.Body, t: t, lines: bufio.NewReader(resp.Body)}
	require.Equal(t, ": retry 1000", e.next())
	return e
}

// next returns the next event's data, after its type and "!" if it has one. A
// comment or a retry begins with a colon, and the end of the stream is its error.
func (e *events) next() string {
	var kind string
	var data []string
	for {
		line, err := e.lines.ReadString('\n')
		if err != nil {
			return err.Error()
		}
		require.NotContains(e.t, line, "\r")
		switch field, text, _ := strings.Cut(strings.TrimSuffix(line, "\n"), ": "); {
		case line == "\n":
			return kind + strings.Join(data, "\n")
		case field == "id":
			e.lastID = text
		case field == "event":
			kind = text + "! "
		case field == "data":
			data = append(data, text)
		default:
			kind = ": " + strings.TrimSpace(field+" "+text)
		}
	}
}

// post returns the status and the text of h's answer, as in "404 not here".
func post(h http.Handler, path, body string, change ...func(*http.Request)) string {
	r := httptest.NewRequest(http.MethodPost, path, strings.NewReader(body))
	r.Header.Set("Content-Type", "application/json; charset=utf-8")
	for _, c := range change {
		c(r)
	}
	w := httptest.NewRecorder()
	h.ServeHTTP(w, r)
	return strings.TrimSpace(fmt.Sprint(w.Code, " ", w.Body))
}

func header(key, value string) func(*http.Request) {
	return func(r *http.Request) { r.Header.Set(key, value) }
}
