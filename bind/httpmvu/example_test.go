package httpmvu_test

import (
	"errors"
	"fmt"
	"html/template"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"strings"

	"github.com/pawl/pawl/bind/httpmvu"
	"github.com/pawl/pawl/mvu"
)

type Room struct {
	Topic    string
	Password string `mvu:"secret"`
}

type SetTopic struct {
	mvu.Cmd[Room]
	Topic string
}

func newRoom(p *mvu.Provider) *mvu.Store[Room] {
	room, err := mvu.NewStore(p, "room", Room{Topic: "Q&A", Password: "swordfish"},
		mvu.Try(func(r Room, c SetTopic) (Room, error) {
			if c.Topic == "" {
				return r, errors.New("the topic is empty")
			}
			r.Topic = c.Topic
			return r, nil
		}))
	if err != nil {
		log.Fatal(err)
	}
	return room
}

// printEvents prints the data of a stream, up to its end.
func printEvents(h http.Handler) {
	w := httptest.NewRecorder()
	h.ServeHTTP(w, httptest.NewRequest(http.MethodGet, "/events", nil))
	for line := range strings.Lines(w.Body.String()) {
		if strings.HasPrefix(line, "data:") {
			fmt.Print(line)
		}
	}
}

func ExampleJSON() {
	p := mvu.NewProvider()
	events, err := httpmvu.JSON(newRoom(p))
	if err != nil {
		log.Fatal(err)
	}
	p.Close() // so that the stream ends after one value
	printEvents(events)
	// Output: data: {"Topic":"Q\u0026A","Password":"[secret]"}
}

func ExampleHTML() {
	p := mvu.NewProvider()
	topic := mvu.Select(newRoom(p), func(r Room) string { return r.Topic })
	heading := template.Must(template.New("").Parse("<h1>{{.}}</h1>"))
	events, err := httpmvu.HTML(topic, func(w io.Writer, topic string) error { return heading.Execute(w, topic) })
	if err != nil {
		log.Fatal(err)
	}
	p.Close() // so that the stream ends after one value
	printEvents(events)
	// Output: data: <h1>Q&amp;A</h1>
}

func ExampleCommands() {
	p := mvu.NewProvider()
	room := newRoom(p)
	commands, err := httpmvu.Commands(room, []mvu.Command[Room]{SetTopic{}})
	if err != nil {
		log.Fatal(err)
	}
	defer p.Close()

	for _, body := range []string{`{"Topic": "Lunch"}`, `{"Topic": ""}`} {
		r := httptest.NewRequest(http.MethodPost, "/commands/SetTopic", strings.NewReader(body))
		r.Header.Set("Content-Type", "application/json")
		w := httptest.NewRecorder()
		commands.ServeHTTP(w, r)
		fmt.Printf("%d %q, and the topic is %s\n", w.Code, w.Body, room.State().Topic)
	}
	// Output:
	// 204 "", and the topic is Lunch
	// 422 "the topic is empty\n", and the topic is Lunch
}
