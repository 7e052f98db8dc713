package main

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/pawl/pawl/mvu"
)

// Outbox is the messages that have yet to be delivered.
type Outbox struct {
	Pending []Message
	LastID  int
}

// Message is something to deliver. A crash can come between a delivery and its
// record, so the receiver should use ID to drop a repeat.
type Message struct {
	ID       int
	Text     string
	Failures int
}

// Courier delivers a message.
type Courier func(context.Context, Message) error

type (
	// Queue adds a message.
	Queue struct {
		mvu.Cmd[Outbox]
		Text string
	}
	// Tried records an attempt to deliver a message.
	Tried struct {
		mvu.Cmd[Outbox]
		ID int
		OK bool
	}
)

// NewOutbox adds an outbox to p. Whatever is pending, after a restart too, is
// being delivered.
func NewOutbox(p *mvu.Provider, deliver Courier) (*mvu.Store[Outbox], error) {
	deliveries := mvu.Subscriptions(func(o Outbox) map[string]mvu.Effect[Outbox] {
		wanted := map[string]mvu.Effect[Outbox]{}
		for _, m := range o.Pending {
			// A failure changes the key, and that starts the next attempt.
			wanted[fmt.Sprint(m.ID, "/", m.Failures)] = attempt(m, deliver)
		}
		return wanted
	})
	return mvu.NewStore(p, "outbox", Outbox{}, mvu.On(queue), mvu.On(tried), deliveries)
}

func attempt(m Message, deliver Courier) mvu.Effect[Outbox] {
	backOff := (100 * time.Millisecond) << min(m.Failures, 10)
	return mvu.Sequence(
		mvu.Run("deliver", func(ctx context.Context, send mvu.Send[Outbox]) error {
			if deliver(ctx, m) == nil {
				_ = send(Tried{ID: m.ID, OK: true}) // if the disk refuses this, the attempt counts as failed
			}
			return nil
		}),
		// Recording either result changes the key, which cancels this.
		mvu.Every(backOff, func(time.Time) mvu.Command[Outbox] { return Tried{ID: m.ID} }),
	)
}

func queue(o Outbox, c Queue) Outbox {
	o.LastID++
	o.Pending = slices.Concat(o.Pending, []Message{{ID: o.LastID, Text: c.Text}})
	return o
}

func tried(o Outbox, c Tried) Outbox {
	var pending []Message
	for _, m := range o.Pending {
		if m.ID == c.ID {
			if c.OK {
				continue
			}
			m.Failures++
		}
		pending = append(pending, m)
	}
	o.Pending = pending
	return o
}
