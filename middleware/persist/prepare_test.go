package persist_test

import (
	"errors"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/middleware/persist"
	"github.com/pawl/pawl/middleware/persist/storage"
	"github.com/pawl/pawl/mvu"
	"github.com/pawl/pawl/mvu/immutable"
)

// place returns the command and the path that an UnstorableError names.
func place(t *testing.T, err error) string {
	t.Helper()
	u, ok := errors.AsType[*persist.UnstorableError](err)
	require.True(t, ok, "the error is %v", err)
	return u.Command + ":" + u.Path
}

func TestUnstorableTypesAreRefusedAtNewStore(t *testing.T) {
	type item struct{ done bool }
	type withItems struct{ Items immutable.List[item] }
	type failed struct {
		mvu.Cmd[Counter]
		Err error
	}
	a := start(t)
	err := refusal(a, "s", withItems{immutable.ListOf(item{done: true})})
	assert.Equal(t, ":Items[].done", place(t, err))
	assert.ErrorContains(t, err, `persist: cannot store the state of store "s": Items[].done is not exported`)
	assert.Equal(t, ":Err", place(t, refusal(a, "s", struct{ Err error }{})))
	assert.Equal(t, ":Run", place(t, refusal(a, "s", struct{ Run func() }{})))
	assert.Equal(t, ":Extra[]", place(t, refusal(a, "s", struct{ Extra map[string]any }{})))
	assert.Equal(t, ":F", place(t, refusal(a, "s", struct{ F float64 }{math.NaN()})))

	onFailed := mvu.On(func(s Counter, _ failed) Counter { return s })
	assert.Equal(t, "failed:Err", place(t, refusal(a, "s", Counter{}, onFailed)))
	open(a, "s", Counter{}, onFailed, persist.SnapshotOnly[Counter]()) // which stores no commands
}

type ratios struct {
	ByName immutable.Map[string, float64]
}

type divide struct {
	mvu.Cmd[ratios]
	Name string
	A, B float64
}

func TestUnstorableValuesAreRefusedAtDispatch(t *testing.T) {
	reducer := mvu.On(func(s ratios, c divide) ratios { return ratios{s.ByName.Set(c.Name, c.A/c.B)} })
	a := start(t)
	s := open(a, "r", ratios{}, reducer)
	send(t, s, divide{Name: "half", A: 1, B: 2})

	assert.Equal(t, "divide:B", place(t, mvu.Dispatch(s, divide{A: 1, B: math.Inf(1)})))
	assert.Equal(t, "divide:Name", place(t, mvu.Dispatch(s, divide{Name: "\xff", A: 1, B: 1})))
	assert.Equal(t, `:ByName["none"]`, place(t, mvu.Dispatch(s, divide{Name: "none"})), "the command is fine, and its result is NaN")
	assert.Equal(t, `:ByName["x"]`, place(t, mvu.Set(s, "set", func(s ratios) ratios { return ratios{s.ByName.Set("x", math.Inf(-1))} })))

	send(t, s, divide{Name: "third", A: 1, B: 3})
	a.eitherWay(func(next *app) {
		assert.Equal(t, "map[half:0.5 third:0.3333333333333333]", open(next, "r", ratios{}, reducer).State().ByName.String())
	})
}

func TestValuesPastTheLimitsAreRefused(t *testing.T) {
	type node struct{ Next *node }
	type put struct {
		mvu.Cmd[node]
		Text string
		Node *node
		At   time.Time
	}
	a := start(t)
	s := open(a, "s", node{}, mvu.On(func(s node, _ put) node { return node{&s} }))
	loop := &node{}
	loop.Next = loop

	err := mvu.Dispatch(s, put{Text: strings.Repeat("x", storage.MaxCommandSize)})
	assert.ErrorIs(t, err, persist.ErrTooLarge)
	assert.Equal(t, "put:Text", place(t, err))
	assert.ErrorIs(t, mvu.Dispatch(s, put{Node: loop}), persist.ErrTooLarge)
	assert.ErrorIs(t, mvu.Set(s, "loop", func(node) node { return *loop }), persist.ErrTooLarge)

	deep := node{}
	for range storage.MaxDepth - 1 {
		deep = node{new(deep)}
	}
	require.NoError(t, mvu.Set(s, "deepest", func(node) node { return deep }))
	assert.ErrorIs(t, mvu.Dispatch(s, put{}), persist.ErrTooLarge)
	assert.Equal(t, deep, open(a.restart(), "s", node{}).State())
}

type session struct {
	Notes []string
	User  string `json:"-"`
}

type (
	logIn struct {
		mvu.Cmd[session]
		User string `json:"-"`
	}
	note struct {
		mvu.Cmd[session]
		Text   string
		Signed bool
		Extra  string `json:"-"`
	}
)

func TestWhatExcludedFieldsLeadToIsStillRestored(t *testing.T) {
	reducers := mvu.Combine(
		mvu.On(func(s session, c logIn) session { s.User = c.User; return s }),
		mvu.On(func(s session, c note) session {
			if c.Signed {
				c.Text += " by " + s.User
			}
			//pawlvet:ignore an append in place must survive being reduced twice
			s.Notes = append(s.Notes, c.Text+c.Extra)
			return s
		}))
	a := start(t)
	s := open(a, "s", session{Notes: make([]string, 0, 16), User: "nobody"}, reducers)
	send(t, s, logIn{User: "ann"}, note{Text: "a"}, note{Text: "b", Signed: true}, note{Text: "c", Extra: "!"}, note{Text: "d"}, logIn{User: "bob"})
	want := []string{"a", "b by ann", "c!", "d"}
	assert.Equal(t, session{want, "bob"}, s.State())

	var wholeStates []uint64
	for _, r := range a.stored().Log {
		if r.IsState {
			wholeStates = append(wholeStates, r.Seq)
		}
	}
	assert.Equal(t, []uint64{3, 4}, wholeStates, "only the commands that replay could not repeat")
	a.eitherWay(func(next *app) {
		assert.Equal(t, session{want, "nobody"}, open(next, "s", session{User: "nobody"}, reducers).State())
	})
}

type watch struct {
	Last time.Time
	Lap  time.Duration
}

type tick struct {
	mvu.Cmd[watch]
	At time.Time
}

func onTick(s watch, c tick) watch { return watch{c.At, c.At.Sub(s.Last)} }

func TestReducersSeeTimesAsReplayWill(t *testing.T) {
	a := start(t)
	s := open(a, "w", watch{Last: time.Now()}, mvu.On(onTick))
	assert.NotContains(t, s.State().Last.String(), "m=")
	send(t, s, tick{At: time.Now()}, tick{At: time.Now()})
	assert.NotContains(t, s.State().Last.String(), "m=")

	assert.Equal(t, "tick:At", place(t, mvu.Dispatch(s, tick{At: time.Now().In(time.FixedZone("CET", 3600))})))
	send(t, s, tick{At: time.Now().In(time.FixedZone("", 5*3600+1800))})
	a.eitherWay(func(next *app) {
		restored := open(next, "w", watch{}, mvu.On(onTick)).State()
		assert.Equal(t, s.State().Lap, restored.Lap)
		assert.Equal(t, s.State().Last.Format(time.RFC3339Nano), restored.Last.Format(time.RFC3339Nano))
	})
}

func TestTimesInTheCommandsOfAPartAreReplayed(t *testing.T) {
	type race struct{ Watch watch }
	part := mvu.Field("watch", func(r *race) *watch { return &r.Watch }, mvu.On(onTick))
	a := start(t)
	s := open(a, "r", race{}, part)
	for range 20 {
		send(t, s, part.Cmd(tick{At: time.Now()}))
		assert.NotContains(t, s.State().Watch.Last.String(), "m=")
		assert.Equal(t, s.State().Watch.Lap, open(a.crash(), "r", race{}, part).State().Watch.Lap)
	}
}

func TestTimesThatSetBringsInAreAsReplayWillSeeThem(t *testing.T) {
	a := start(t)
	s := open(a, "w", watch{})
	now := time.Now()
	require.NoError(t, mvu.Set(s, "start", func(watch) watch { return watch{Last: now} }))
	assert.NotContains(t, s.State().Last.String(), "m=")
	assert.Equal(t, "start", a.stored().Log[0].Name)
	assert.WithinDuration(t, s.State().Last, open(a.crash(), "w", watch{}).State().Last, 0)

	type ring struct {
		At   time.Time
		Next *ring
	}
	loop := &ring{At: time.Now()}
	loop.Next = loop
	assert.ErrorIs(t, mvu.Set(open(a, "ring", ring{}), "loop", func(ring) ring { return *loop }), persist.ErrTooLarge)
}
