package main

import (
	"fmt"
	"log"
	"net/http"
	"slices"

	"example.com/app/chat/room"
	"github.com/pawl/pawl/mvu"
)

func main() {
	p := mvu.NewProvider()
	defer p.Close()
	store, err := room.New(p, "http://localhost:8081")
	if err != nil {
		log.Fatal(err)
	}
	http.HandleFunc("GET /", func(w http.ResponseWriter, _ *http.Request) {
		messages := store.State().Messages
		slices.Reverse(messages) // fault
		for _, m := range messages {
			m.Text = m.From + ": " + m.Text
			fmt.Fprintln(w, m.Text)
		}
	})
	store.Subscribe(func(r room.Room) {
		log.Println(len(r.Messages))
		log.Println(r.Bans()) // fault
	})
	log.Println(http.ListenAndServe("localhost:8080", nil))
}
