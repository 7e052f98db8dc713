package main

import (
	"slices"
	"strings"

	"charm.land/bubbles/v2/textinput"
	tea "charm.land/bubbletea/v2"

	"github.com/pawl/pawl/bind/teamvu"
	"github.com/pawl/pawl/examples/todomodel"
	"github.com/pawl/pawl/middleware/undo"
	"github.com/pawl/pawl/mvu"
)

// model holds what belongs to this screen. The list belongs to the store.
type model struct {
	link    *teamvu.Link
	todos   *mvu.Store[todomodel.List]
	history *undo.History[todomodel.List]

	list          todomodel.List // as the store last sent it
	filter        todomodel.Filter
	cursor        int  // among the items that the filter shows
	follow        bool // keeps the cursor on the last item, after adding one
	input         textinput.Model
	editing       todomodel.Item // what the input renames, as it first showed it; zero for a new item
	err           error
	width, height int
}

func newModel(p *mvu.Provider, link *teamvu.Link) (model, error) {
	todos, err := todomodel.New(p)
	if err != nil {
		return model{}, err
	}
	history, err := undo.Track(todos, undo.Options[todomodel.List]{})
	return model{link: link, todos: todos, history: history, filter: todomodel.All, input: newInput(), width: 80, height: 24}, err
}

func (m model) Init() tea.Cmd { return teamvu.Watch(m.link, m.todos) }

func (m model) Update(msg tea.Msg) (tea.Model, tea.Cmd) {
	var cmd tea.Cmd
	switch msg := msg.(type) {
	case teamvu.Changed[todomodel.List]:
		m.list, cmd = msg.Value, msg.Next()
	case teamvu.Failed:
		m.err = msg.Err
	case tea.WindowSizeMsg:
		m.width, m.height = msg.Width, msg.Height
	case tea.KeyPressMsg:
		cmd = m.press(msg)
	default:
		m.input, cmd = m.input.Update(msg)
	}
	if last := len(m.list.Show(m.filter)) - 1; m.follow || m.cursor > last {
		m.cursor = last
	}
	m.cursor = max(0, m.cursor)
	m.input.SetWidth(max(1, m.inner()-len(m.input.Prompt)-1))
	return m, cmd
}

func (m *model) dispatch(cmd mvu.Command[todomodel.List]) tea.Cmd {
	return m.link.Dispatch(mvu.To(m.todos, cmd))
}

func (m *model) press(key tea.KeyPressMsg) tea.Cmd {
	m.err = nil
	switch name := key.String(); {
	case name == "ctrl+c":
		return tea.Quit
	case m.input.Focused():
		return m.pressInInput(key)
	default:
		return m.pressInList(name)
	}
}

func (m *model) pressInList(key string) tea.Cmd {
	m.follow = false
	switch key {
	case "q":
		return tea.Quit
	case "up", "k":
		m.cursor--
	case "down", "j":
		m.cursor++
	case "tab":
		filters := todomodel.Filters()
		m.filter = filters[(slices.Index(filters, m.filter)+1)%len(filters)]
	case "a":
		return m.openInput("New: ", todomodel.Item{})
	case "t":
		return m.dispatch(todomodel.MarkAll{Done: m.list.Left() > 0})
	case "c":
		return m.dispatch(todomodel.ClearDone{})
	case "u":
		return m.link.Do(m.history.Undo)
	case "r":
		return m.link.Do(m.history.Redo)
	default:
		if items := m.list.Show(m.filter); len(items) > 0 {
			return m.pressOnItem(key, items[m.cursor])
		}
	}
	return nil
}

func (m *model) pressOnItem(key string, item todomodel.Item) tea.Cmd {
	switch key {
	case "space":
		return m.dispatch(todomodel.Mark{ID: item.ID, Done: !item.Done})
	case "e", "enter":
		return m.openInput("Edit: ", item)
	case "d":
		return m.dispatch(todomodel.Remove{ID: item.ID})
	}
	return nil
}

func (m *model) openInput(prompt string, item todomodel.Item) tea.Cmd {
	item.Title = todomodel.Printable(item.Title)
	m.editing, m.input.Prompt = item, prompt
	m.input.SetValue(item.Title)
	m.input.CursorEnd()
	return m.input.Focus()
}

func (m *model) pressInInput(key tea.KeyPressMsg) (cmd tea.Cmd) {
	switch title := strings.TrimSpace(m.input.Value()); {
	case key.String() == "esc", key.String() == "enter" && title == m.editing.Title:
	case key.String() != "enter":
		m.input, cmd = m.input.Update(key)
		return cmd
	case m.editing.ID == 0:
		m.follow, cmd = true, m.dispatch(todomodel.Add{Title: title})
	default:
		cmd = m.dispatch(todomodel.Rename{ID: m.editing.ID, Title: title})
	}
	m.input.Blur()
	return cmd
}
