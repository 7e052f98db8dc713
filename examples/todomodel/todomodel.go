// Package todomodel is a todo list as a Pawl store. The command line, the web
// page and the terminal UI all share it, and so can share one journal.
package todomodel

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/pawl/pawl/mvu"
)

// MaxTitle is the length of the longest title, in characters.
const MaxTitle = 1000

// The reducers reject commands with these.
var (
	ErrBadTitle = errors.New("bad title")
	ErrNoItem   = errors.New("no such item")
)

// List is the state.
type List struct {
	Items  []Item
	LastID int // kept so that removing an item does not free its id
}

// Item is one thing to do.
type Item struct {
	ID    int
	Title string
	Done  bool
}

// Left counts the items that are not done.
func (l List) Left() int {
	left := 0
	for _, item := range l.Items {
		if !item.Done {
			left++
		}
	}
	return left
}

type (
	// Add appends an item.
	Add struct {
		mvu.Cmd[List]
		Title string
	}
	// Rename changes an item's title. A blank one removes the item.
	Rename struct {
		mvu.Cmd[List]
		ID    int
		Title string
	}
	// Mark sets whether an item is done.
	Mark struct {
		mvu.Cmd[List]
		ID   int
		Done bool
	}
	// MarkAll sets whether every item is done.
	MarkAll struct {
		mvu.Cmd[List]
		Done bool
	}
	// Remove deletes an item.
	Remove struct {
		mvu.Cmd[List]
		ID int
	}
	// ClearDone deletes the items that are done.
	ClearDone struct{ mvu.Cmd[List] }
)

// New adds the store "todos" to p.
func New(p *mvu.Provider, opts ...mvu.StoreOption[List]) (*mvu.Store[List], error) {
	reducer := mvu.Combine(mvu.Try(add), mvu.Try(rename), mvu.Try(mark), mvu.On(markAll), mvu.Try(remove), mvu.On(clearDone))
	return mvu.NewStore(p, "todos", List{}, append([]mvu.StoreOption[List]{reducer}, opts...)...)
}

func add(l List, c Add) (List, error) {
	title, err := cleanTitle(c.Title)
	l.LastID++
	// Concat copies. append could write into memory that earlier states share.
	l.Items = slices.Concat(l.Items, []Item{{ID: l.LastID, Title: title}})
	return l, err
}

func rename(l List, c Rename) (List, error) {
	if strings.TrimSpace(c.Title) == "" {
		return remove(l, Remove{ID: c.ID})
	}
	title, err := cleanTitle(c.Title)
	if err != nil {
		return l, err
	}
	return change(l, c.ID, func(item *Item) { item.Title = title })
}

func mark(l List, c Mark) (List, error) {
	return change(l, c.ID, func(item *Item) { item.Done = c.Done })
}

func markAll(l List, c MarkAll) List {
	l.Items = slices.Clone(l.Items)
	for i := range l.Items {
		l.Items[i].Done = c.Done
	}
	return l
}

func remove(l List, c Remove) (List, error) {
	i, err := l.index(c.ID)
	if err != nil {
		return l, err
	}
	l.Items = slices.Concat(l.Items[:i], l.Items[i+1:])
	return l, nil
}

func clearDone(l List, _ ClearDone) List {
	l.Items = slices.DeleteFunc(slices.Clone(l.Items), func(item Item) bool { return item.Done })
	return l
}

func change(l List, id int, edit func(*Item)) (List, error) {
	i, err := l.index(id)
	if err != nil {
		return l, err
	}
	l.Items = slices.Clone(l.Items)
	edit(&l.Items[i])
	return l, nil
}

func (l List) index(id int) (int, error) {
	i := slices.IndexFunc(l.Items, func(item Item) bool { return item.ID == id })
	if i < 0 {
		return i, fmt.Errorf("%w: %d is not an id in the list", ErrNoItem, id)
	}
	return i, nil
}

func cleanTitle(title string) (string, error) {
	title = strings.TrimSpace(title)
	switch n := utf8.RuneCountInString(title); {
	case n == 0:
		return "", fmt.Errorf("%w: it is blank; say what needs doing", ErrBadTitle)
	case n > MaxTitle:
		return "", fmt.Errorf("%w: it has %d characters; use at most %d", ErrBadTitle, n, MaxTitle)
	case !utf8.ValidString(title):
		return "", fmt.Errorf("%w: it is not valid text; use UTF-8", ErrBadTitle)
	}
	return title, nil
}
