package jetstream_test

import (
	"context"
	"log"

	"github.com/nats-io/nats.go"

	"github.com/pawl/pawl/middleware/persist"
	"github.com/pawl/pawl/middleware/persist/jetstream"
	"github.com/pawl/pawl/mvu"
)

type Seats struct{ Taken int }

type Book struct{ mvu.Cmd[Seats] }

// This needs a server. The example in e2e/jetstream starts one, and has checked output.
func ExampleOpen() {
	nc, err := nats.Connect("nats://127.0.0.1:4222", nats.MaxReconnects(-1))
	if err != nil {
		log.Print(err)
		return
	}
	defer nc.Close()
	db, err := jetstream.Open(context.Background(), nc, "theatre")
	if err != nil {
		log.Print(err)
		return
	}
	p := mvu.NewProvider(mvu.Use(persist.New(db)))
	defer p.Close()

	seats, err := mvu.NewStore(p, "seats", Seats{}, mvu.On(func(s Seats, _ Book) Seats { return Seats{s.Taken + 1} }))
	if err == nil {
		err = mvu.Dispatch(seats, Book{}) // counts on from every other node's bookings
	}
	log.Print(err)
}
