package teamvu_test

import (
	"context"
	"fmt"
	"io"
	"log"
	"strings"

	tea "charm.land/bubbletea/v2"

	"github.com/pawl/pawl/bind/teamvu"
	"github.com/pawl/pawl/mvu"
)

type Counter struct{ N int }

type Add struct {
	mvu.Cmd[Counter]
	By int
}

type model struct {
	link    *teamvu.Link
	counter *mvu.Store[Counter]
	shown   Counter
	err     error
}

func (m model) Init() tea.Cmd { return teamvu.Watch(m.link, m.counter) }

func (m model) Update(msg tea.Msg) (tea.Model, tea.Cmd) {
	switch msg := msg.(type) {
	case teamvu.Changed[Counter]:
		m.shown = msg.Value
		return m, msg.Next()
	case teamvu.Failed:
		m.err = msg.Err
	case tea.KeyPressMsg:
		if msg.String() == "q" {
			return m, tea.Quit
		}
		return m, m.link.Dispatch(mvu.To(m.counter, Add{By: 1}))
	}
	return m, nil
}

func (m model) View() tea.View { return tea.NewView(fmt.Sprintln(m.shown.N, m.err)) }

func Example() {
	p := mvu.NewProvider()
	counter, err := mvu.NewStore(p, "counter", Counter{}, mvu.On(func(s Counter, c Add) Counter { s.N += c.By; return s }))
	if err != nil {
		log.Fatal(err)
	}
	defer p.Close()

	link := teamvu.NewLink(context.Background())
	keys := strings.NewReader("+++q")
	_, err = tea.NewProgram(model{link: link, counter: counter}, tea.WithInput(keys), tea.WithOutput(io.Discard)).Run()
	fmt.Println(err, link.Close(), counter.State().N)
	// Output: <nil> <nil> 3
}
