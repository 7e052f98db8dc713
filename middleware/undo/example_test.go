package undo_test

import (
	"context"
	"fmt"

	"github.com/pawl/pawl/middleware/undo"
	"github.com/pawl/pawl/mvu"
)

func must[T any](v T, err error) T {
	check(err)
	return v
}

func check(err error) {
	if err != nil {
		panic(err)
	}
}

func ExampleTrack() {
	ctx := context.Background()
	p := mvu.NewProvider(mvu.Use(undo.Middleware()))
	defer p.Close()
	doc := must(mvu.NewStore(p, "doc", Doc{}, editing))
	history := must(undo.Track(doc, undo.Options[Doc]{Limit: 50}))

	history.Status().Subscribe(func(s undo.Status) {
		fmt.Println(doc.State().Lines, "undo:", s.CanUndo(), "redo:", s.CanRedo())
	})
	check(mvu.Dispatch(doc, Write{Line: "tea"}))
	check(history.Undo(ctx))
	check(history.Redo(ctx))
	fmt.Println(history.Redo(ctx))
	// Output:
	// [] undo: false redo: false
	// [tea] undo: true redo: false
	// [] undo: false redo: true
	// [tea] undo: true redo: false
	// undo: no step to redo in store "doc"
}

func ExampleOptions() {
	p := mvu.NewProvider(mvu.Use(undo.Middleware()))
	defer p.Close()
	doc := must(mvu.NewStore(p, "doc", Doc{Title: "untitled"}, editing))
	history := must(undo.Track(doc, undo.Options[Doc]{
		Skip: func(c undo.Change[Doc]) bool {
			_, zoom := c.Command.(Zoom)
			return zoom
		},
		Group: func(last, next undo.Change[Doc]) bool { return last.Name == "Rename" && next.Name == "Rename" },
	}))

	check(mvu.Dispatch(doc, Rename{Title: "t"}))
	check(mvu.Dispatch(doc, Rename{Title: "tea"}))
	check(mvu.Dispatch(doc, Zoom{By: 2}))
	check(history.Undo(context.Background()))
	fmt.Printf("%+v\n", doc.State())
	// Output: {Lines:[] Title:untitled Zoom:2}
}
