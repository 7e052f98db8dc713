// Todo is a live web page whose state is in Go. It keeps its tabs in step,
// survives a restart, and has undo, redo and the inspector.
//
//	go run ./examples/todo [-addr HOST:PORT] [-db FILE | -nats URL]
//
// With -nats, any number of instances share one list: see docs/replication.md.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/pawl/pawl/devtools"
	"github.com/pawl/pawl/devtools/inspector"
	"github.com/pawl/pawl/middleware/persist"
	"github.com/pawl/pawl/middleware/persist/jetstream"
	"github.com/pawl/pawl/middleware/persist/sqlite"
	"github.com/pawl/pawl/middleware/persist/storage"
	"github.com/pawl/pawl/middleware/undo"
	"github.com/pawl/pawl/mvu"
)

var (
	addr    = flag.String("addr", "127.0.0.1:8080", "the `address` to listen on; port 0 picks a free one")
	dbPath  = flag.String("db", "todo.db", "the `file` that keeps the list")
	natsURL = flag.String("nats", "", "keep the list on the NATS server at this `URL`, in place of a file")
)

func main() {
	if flag.Parse(); flag.NArg() > 0 {
		flag.Usage()
		os.Exit(2)
	}
	if err := run(); err != nil {
		fmt.Fprintln(os.Stderr, "todo:", err)
		os.Exit(1)
	}
}

// openBackend returns where the list is kept. Call release once that is closed.
func openBackend(ctx context.Context) (backend storage.Backend, release func(), err error) {
	if *natsURL == "" {
		backend, err = sqlite.Open(*dbPath)
		return backend, func() {}, err
	}
	nc, err := nats.Connect(*natsURL, nats.MaxReconnects(-1))
	if _, malformed := errors.AsType[*url.Error](err); malformed { // its text quotes any password
		return nil, nil, errors.New("-nats needs a URL such as nats://127.0.0.1:4222")
	} else if err != nil {
		return nil, nil, fmt.Errorf("%w: check -nats, and that nats-server is running with -js", err)
	}
	if backend, err = jetstream.Open(ctx, nc, "todo"); err != nil {
		nc.Close()
		return nil, nil, err
	}
	return backend, nc.Close, nil
}

func run() (err error) {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()

	backend, release, err := openBackend(ctx)
	if err != nil {
		return err
	}
	defer release()
	recorder := devtools.NewRecorder()
	p := mvu.NewProvider(mvu.Use(recorder, undo.Middleware(), persist.New(backend)))
	defer func() { err = errors.Join(err, p.Close()) }()

	mux, err := newApp(p)
	if err != nil {
		return err
	}
	debug, err := inspector.New(recorder, inspector.Control())
	if err != nil {
		return err
	}
	mux.Handle("/debug/mvu/", debug)
	return serve(ctx, mux)
}

// serve answers requests until ctx ends.
func serve(ctx context.Context, handler http.Handler) error {
	listener, err := net.Listen("tcp", *addr)
	if err != nil {
		return fmt.Errorf("%w: choose another address, such as -addr 127.0.0.1:0", err)
	}
	fmt.Printf("Todo:      http://%s/\nInspector: http://%[1]s/debug/mvu/\n", listener.Addr())

	server := &http.Server{
		Handler:           handler,
		ReadHeaderTimeout: 10 * time.Second,
		BaseContext:       func(net.Listener) context.Context { return ctx }, // ends the streams
	}
	failed := make(chan error, 1)
	go func() { failed <- server.Serve(listener) }()
	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
	}
	grace, cancel := context.WithTimeout(context.Background(), time.Second)
	defer cancel()
	_ = server.Shutdown(grace) // browsers hold spare connections, which Close ends
	return server.Close()
}
