// Package room is a chat room as a newcomer would write it. Each line that
// ends in "fault" is one, and every other line is right.
package room

import (
	"context"
	"fmt"
	"log/slog"
	"maps"
	"net/http"
	"slices"
	"strings"
	"time"

	"example.com/app/chat/text"
	"github.com/pawl/pawl/mvu"
)

type Message struct {
	From, Text string
	At         time.Time
	Mentions   []string
	Reactions  map[string]int
}

type Member struct{ Unread int }

type Room struct {
	Members  map[string]*Member
	Banned   []string
	Messages []Message
}

type (
	Join struct {
		mvu.Cmd[Room]
		Name string
	}
	Say struct {
		mvu.Cmd[Room]
		From, Text string
	}
	React struct {
		mvu.Cmd[Room]
		Index int
		Emoji string
	}
	Leave struct{ mvu.Cmd[Room] } // fault
)

func (r Room) Bans() []string { return text.Sorted(r.Banned) }

func join(r Room, c Join) (Room, error) {
	if slices.Contains(r.Banned, c.Name) {
		return r, fmt.Errorf("%s is banned", c.Name)
	}
	members := map[string]*Member{c.Name: {}}
	maps.Copy(members, r.Members)
	r.Members = members
	return r, nil
}

func react(r Room, c React) Room {
	messages := append([]Message{}, r.Messages...)
	messages[c.Index].Reactions[c.Emoji]++ // fault
	r.Messages = messages
	return r
}

type hook struct{ url string }

func (h hook) say(r Room, c Say) (Room, mvu.Effect[Room], error) {
	m := Message{From: c.From, Text: c.Text, Mentions: text.Mentions(c.Text), Reactions: map[string]int{}}
	m.At = time.Now() // fault
	m.Reactions["seen"] = 1
	r.Messages = append(slices.Clip(r.Messages), m)
	if len(r.Messages) > 100 {
		r.Messages = slices.Delete(r.Messages, 0, 1)
	}
	r.Members = maps.Clone(r.Members)
	for name, member := range r.Members {
		if name != c.From {
			member.Unread++ // fault
		}
	}
	slog.Info("said", "from", c.From) // fault
	return r, mvu.Run("hook", func(ctx context.Context, _ mvu.Send[Room]) error {
		slog.InfoContext(ctx, "posting", "at", time.Now())
		response, err := http.Post(h.url, "text/plain", strings.NewReader(m.Text))
		if err != nil {
			return err
		}
		return response.Body.Close()
	}), nil
}

func New(p *mvu.Provider, url string) (*mvu.Store[Room], error) {
	return mvu.NewStore(p, "room", Room{}, mvu.Try(join), mvu.On(react), mvu.Update(hook{url}.say))
}
