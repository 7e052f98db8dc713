// Outbox delivers messages at least once, with retries, across restarts. Its
// courier fails twice for each message: press Ctrl-C, and run it again.
//
//	go run ./examples/outbox hello
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/signal"

	"github.com/pawl/pawl/middleware/persist"
	"github.com/pawl/pawl/middleware/persist/sqlite"
	"github.com/pawl/pawl/mvu"
)

func main() {
	path := flag.String("db", "outbox.db", "the journal")
	flag.Parse()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := run(ctx, *path, flag.Args(), flaky)
	stop()
	if err != nil {
		log.Fatal(err)
	}
}

func flaky(_ context.Context, m Message) error {
	if m.Failures < 2 {
		fmt.Printf("could not deliver %q\n", m.Text)
		return errors.New("no answer")
	}
	fmt.Printf("delivered %q\n", m.Text)
	return nil
}

// run queues texts, and returns when the outbox is empty or ctx ends.
func run(ctx context.Context, path string, texts []string, deliver Courier) (err error) {
	db, err := sqlite.Open(path)
	if err != nil {
		return err
	}
	p := mvu.NewProvider(mvu.Use(persist.New(db)))
	defer func() { err = errors.Join(err, p.Close()) }()

	outbox, err := NewOutbox(p, deliver)
	if err != nil {
		return err
	}
	for _, text := range texts {
		if err := mvu.Dispatch(outbox, Queue{Text: text}); err != nil {
			return err
		}
	}
	for o := range outbox.Watch(ctx) {
		if len(o.Pending) == 0 {
			break
		}
	}
	return nil
}
