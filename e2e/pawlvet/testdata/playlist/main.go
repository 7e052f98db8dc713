// Playlist appends, goes back to an earlier state, appends again, and prints
// the state that it went back from.
package main

import (
	"errors"
	"fmt"
	"log"

	"github.com/pawl/pawl/mvu"
)

type Playlist struct{ Songs []string }

type Queue struct {
	mvu.Cmd[Playlist]
	Song string
}

type Undo struct {
	mvu.Cmd[Playlist]
	To Playlist
}

func queue(p Playlist, c Queue) Playlist {
	p.Songs = append(p.Songs, c.Song)
	return p
}

func undo(_ Playlist, c Undo) Playlist { return c.To }

func main() {
	p := mvu.NewProvider()
	defer p.Close()
	empty := Playlist{Songs: make([]string, 0, 8)}
	store, err := mvu.NewStore(p, "playlist", empty, mvu.On(queue), mvu.On(undo))
	if err != nil {
		log.Fatal(err)
	}
	err = mvu.Dispatch(store, Queue{Song: "first"})
	undone := store.State()
	err = errors.Join(err, mvu.Dispatch(store, Undo{To: empty}), mvu.Dispatch(store, Queue{Song: "second"}))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(undone.Songs)
}
