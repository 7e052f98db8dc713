// Todo is a live web page whose state is in Go. It keeps its tabs in step,
// survives a restart, and has undo, redo and the inspector.
//
//	go run ./examples/todo [-addr HOST:PORT] [-db FILE]
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"net"
	"net/http"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/pawl/pawl/devtools"
	"github.com/pawl/pawl/devtools/inspector"
	"github.com/pawl/pawl/middleware/persist"
	"github.com/pawl/pawl/middleware/persist/sqlite"
	"github.com/pawl/pawl/middleware/persist/storage"
	"github.com/pawl/pawl/middleware/undo"
	"github.com/pawl/pawl/mvu"
)

var (
	addr   = flag.String("addr", "127.0.0.1:8080", "the `address` to listen on; port 0 picks a free one")
	dbPath = flag.String("db", "todo.db", "the `file` that keeps the list")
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

func openBackend() (storage.Backend, error) { return sqlite.Open(*dbPath) }

func run() (err error) {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()

	backend, err := openBackend()
	if err != nil {
		return err
	}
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
