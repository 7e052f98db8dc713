package jetstream_test

import (
	"context"
	"fmt"
	"os"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"

	"github.com/pawl/pawl/middleware/persist"
	"github.com/pawl/pawl/middleware/persist/jetstream"
	"github.com/pawl/pawl/mvu"
)

// instance is one run of a service: it pays an amount in, and prints the balance.
func instance(ctx context.Context, url string, amount int) error {
	nc, err := nats.Connect(url, nats.MaxReconnects(-1))
	if err != nil {
		return err
	}
	defer nc.Close()

	db, err := jetstream.Open(ctx, nc, "bank")
	if err != nil {
		return err
	}
	journal := persist.New(db)
	p := mvu.NewProvider(mvu.Use(journal))
	defer p.Close() // closes db, but not nc

	savings, err := mvu.NewStore(p, "savings", account{}, mvu.Try(applyMove))
	if err != nil {
		return err
	}
	if err := mvu.Dispatch(savings, move{By: amount}); err != nil {
		return err
	}

	if err := journal.CatchUp(ctx); err != nil {
		return err
	}
	fmt.Println(savings.State().Balance)

	return nil
}

func Example() {
	dir, err := os.MkdirTemp("", "pawl-example")
	if err != nil {
		panic(err)
	}
	defer func() { _ = os.RemoveAll(dir) }()
	s, err := server.NewServer(&server.Options{Host: "127.0.0.1", Port: server.RANDOM_PORT, JetStream: true, StoreDir: dir, NoSigs: true})
	if err != nil {
		panic(err)
	}
	s.Start()
	defer s.Shutdown()
	s.ReadyForConnections(time.Minute)

	for _, amount := range []int{10, -3, -8} {
		if err := instance(context.Background(), s.ClientURL(), amount); err != nil {
			fmt.Println(err)
		}
	}
	// Output:
	// 10
	// 7
	// overdrawn
}
