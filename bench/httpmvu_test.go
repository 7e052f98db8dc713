package bench

import (
	"bufio"
	"bytes"
	"context"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/pawl/pawl/bind/httpmvu"
	"github.com/pawl/pawl/mvu"
)

// BenchmarkStreamFanOut times one change, of about 1 KiB of HTML, from its
// dispatch until every client on loopback has read it. The clients run in this
// process, so their work is in the time too.
func BenchmarkStreamFanOut(b *testing.B) {
	for _, clients := range []int{1, 100, 1000} {
		b.Run(fmt.Sprint("clients=", clients), func(b *testing.B) { benchmarkFanOut(b, clients) })
	}
}

func benchmarkFanOut(b *testing.B, clients int) {
	p := mvu.NewProvider()
	defer p.Close()
	counter, err := mvu.NewStore(p, "counter", 0)
	if err != nil {
		b.Fatal(err)
	}
	var encodings atomic.Int64
	filler := strings.Repeat("<li>item</li>", 80)
	events, err := httpmvu.HTML(counter, func(w io.Writer, n int) error {
		encodings.Add(1)
		_, err := fmt.Fprintf(w, "<h1>%d</h1>%s", n, filler)
		return err
	})
	if err != nil {
		b.Fatal(err)
	}
	server := httptest.NewServer(events)
	defer server.Close()

	var readers, unread sync.WaitGroup
	defer readers.Wait()
	ctx, disconnect := context.WithCancel(b.Context())
	defer disconnect()
	for range clients {
		req, err := http.NewRequestWithContext(ctx, http.MethodGet, server.URL, nil)
		if err != nil {
			b.Fatal(err)
		}
		resp, err := server.Client().Do(req)
		if err != nil {
			b.Fatal(err)
		}
		unread.Add(1)
		readers.Go(func() {
			defer func() { _ = resp.Body.Close() }()
			for lines := bufio.NewScanner(resp.Body); lines.Scan(); {
				if bytes.HasPrefix(lines.Bytes(), []byte("data: ")) {
					unread.Done()
				}
			}
		})
	}
	unread.Wait()

	encodings.Store(0)
	for b.Loop() {
		unread.Add(clients)
		if err := mvu.Set(counter, "step", func(n int) int { return n + 1 }); err != nil {
			b.Fatal(err)
		}
		unread.Wait()
	}
	if n := encodings.Load(); n != int64(b.N) {
		b.Fatalf("%d changes were encoded %d times", b.N, n)
	}
	b.ReportMetric(float64(encodings.Load())/float64(b.N), "encodings/op")
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N)/float64(clients), "ns/client")
}
