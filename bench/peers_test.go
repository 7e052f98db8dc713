package bench

import (
	"io"
	"testing"

	tea "charm.land/bubbletea/v2"
	"github.com/cilium/statedb"
	"github.com/cilium/statedb/index"
)

// actorTally is a goroutine that owns the state, and answers each command.
type actorTally struct {
	commands chan addTally
	answers  chan int64
}

func newActorTally(b *testing.B, observers []func(tally)) contender {
	// With no buffers the actor holds one command at a time, so its answer can
	// only go to that command's sender.
	a := &actorTally{make(chan addTally), make(chan int64)}
	b.Cleanup(func() { close(a.commands) })
	go func() {
		var state tally
		for c := range a.commands {
			state = reduceTally(state, c)
			for _, observe := range observers {
				observe(state)
			}
			a.answers <- state.N
		}
	}()
	return a
}

func (a *actorTally) add(c addTally) { a.commands <- c; <-a.answers }
func (a *actorTally) total() int64   { a.commands <- addTally{}; return <-a.answers }

// teaTally is a Bubble Tea program with no terminal. Send does not wait for
// Update, so it promises less than the others do.
type teaTally struct{ program *tea.Program }

type teaModel struct {
	state     tally
	observers []func(tally)
}

func (m *teaModel) Init() tea.Cmd  { return nil }
func (m *teaModel) View() tea.View { return tea.View{} }

func (m *teaModel) Update(msg tea.Msg) (tea.Model, tea.Cmd) {
	switch msg := msg.(type) {
	case addTally:
		m.state = reduceTally(m.state, msg)
		for _, observe := range m.observers {
			observe(m.state)
		}
	case chan int64:
		msg <- m.state.N
	}
	return m, nil
}

func newTeaTally(b *testing.B, observers []func(tally)) contender {
	t := teaTally{tea.NewProgram(&teaModel{observers: observers},
		tea.WithoutRenderer(), tea.WithInput(nil), tea.WithOutput(io.Discard), tea.WithoutSignalHandler())}
	ended := make(chan error)
	go func() { _, err := t.program.Run(); ended <- err }()
	b.Cleanup(func() { t.program.Quit(); failOn(b, <-ended) })
	t.total() // waits for it to start
	return t
}

func (t teaTally) add(c addTally) { t.program.Send(c) }

func (t teaTally) total() int64 {
	answer := make(chan int64)
	t.program.Send(answer)
	return <-answer
}

// stateDBTally is a table of one row, with a transaction for each command.
type stateDBTally struct {
	b     *testing.B
	db    *statedb.DB
	table statedb.RWTable[tallyRow]
}

type tallyRow struct{ tally }

func (tallyRow) TableHeader() []string { return nil }
func (tallyRow) TableRow() []string    { return nil }

var onlyRow = statedb.Index[tallyRow, uint16]{
	Name:       "id",
	FromObject: func(tallyRow) index.KeySet { return index.NewKeySet(index.Uint16(0)) },
	FromKey:    index.Uint16,
	Unique:     true,
}

func newStateDBTally(b *testing.B, _ []func(tally)) contender {
	db := statedb.New()
	table, err := statedb.NewTable(db, "tally", onlyRow)
	failOn(b, err)
	return &stateDBTally{b, db, table}
}

func (s *stateDBTally) add(c addTally) {
	txn := s.db.WriteTxn(s.table)
	row, _, _ := s.table.Get(txn, onlyRow.Query(0))
	if _, _, err := s.table.Insert(txn, tallyRow{reduceTally(row.tally, c)}); err != nil {
		s.b.Error(err)
	}
	txn.Commit()
}

func (s *stateDBTally) total() int64 {
	row, _, _ := s.table.Get(s.db.ReadTxn(), onlyRow.Query(0))
	return row.N
}
