package main

import (
	"embed"
	"html/template"
	"io"
	"io/fs"
	"net/http"

	"github.com/pawl/pawl/bind/httpmvu"
	"github.com/pawl/pawl/examples/todomodel"
	"github.com/pawl/pawl/middleware/undo"
	"github.com/pawl/pawl/mvu"
)

//go:embed list.html static
var files embed.FS

var listHTML = template.Must(template.ParseFS(files, "list.html"))

// view is all that list.html shows.
type view struct {
	todomodel.List
	History undo.Status
	Filter  todomodel.Filter
	Past    bool
}

// newApp adds the list to p, and returns the routes that show and change it.
func newApp(p *mvu.Provider) (*http.ServeMux, error) {
	todos, err := todomodel.New(p)
	if err != nil {
		return nil, err
	}
	history, err := undo.Track(todos, undo.Options[todomodel.List]{})
	if err != nil {
		return nil, err
	}
	mux := http.NewServeMux()

	for _, filter := range todomodel.Filters() {
		page := mvu.Derive(p, "page", func(r *mvu.Reader) view {
			return view{List: todos.Read(r), History: history.Status().Read(r), Filter: filter, Past: todos.InPast(r)}
		})
		events, err := httpmvu.HTML(page, func(w io.Writer, v view) error { return listHTML.Execute(w, v) })
		if err != nil {
			return nil, err
		}
		mux.Handle("/events/"+string(filter), events)
	}

	commands, err := httpmvu.Commands(todos, []mvu.Command[todomodel.List]{
		todomodel.Add{}, todomodel.Rename{}, todomodel.Remove{},
		todomodel.Mark{}, todomodel.MarkAll{}, todomodel.ClearDone{},
	}, httpmvu.Action("Undo", history.Undo), httpmvu.Action("Redo", history.Redo))
	if err != nil {
		return nil, err
	}
	mux.Handle("/commands/", commands)

	static, err := fs.Sub(files, "static")
	mux.Handle("/", http.FileServerFS(static))
	return mux, err
}
