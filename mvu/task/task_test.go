package task_test

import (
	"context"
	"errors"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"github.com/pawl/pawl/mvu"
	"github.com/pawl/pawl/mvu/task"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

type Profile struct{ Name task.Value[string] }

type (
	Load struct {
		mvu.Cmd[Profile]
		Again bool
		ID    string
	}
	Stop struct{ mvu.Cmd[Profile] }
)

var name = task.New("name", func(p *Profile) *task.Value[string] { return &p.Name })

func load(p Profile, c Load) (Profile, mvu.Effect[Profile], error) {
	fetch := func(context.Context) (string, error) {
		time.Sleep(time.Second) // deaf to its context
		switch c.ID {
		case "missing":
			return "partial", errors.New("no such user \xff")
		case "panic":
			panic("boom")
		}
		return "user " + c.ID, nil
	}
	if c.Again {
		return name.Restart(p, fetch)
	}
	return name.Start(p, fetch)
}

func stop(p Profile, _ Stop) (Profile, mvu.Effect[Profile], error) { return name.Abort(p) }

var reducer = mvu.Combine(name.Reducer, mvu.Update(load), mvu.Update(stop))

func TestTask(t *testing.T) {
	for title, tc := range map[string]struct {
		commands []mvu.Command[Profile]
		want     task.Value[string]
		reports  int
	}{
		"succeeds":             {[]mvu.Command[Profile]{Load{ID: "1"}}, task.Value[string]{Status: task.Success, Data: "user 1"}, 0},
		"the first Start wins": {[]mvu.Command[Profile]{Load{ID: "1"}, Load{ID: "2"}}, task.Value[string]{Status: task.Success, Data: "user 1"}, 0},
		"the last Restart wins": {
			[]mvu.Command[Profile]{Load{ID: "1"}, Load{ID: "2", Again: true}}, task.Value[string]{Status: task.Success, Data: "user 2"}, 0,
		},
		"fails":               {[]mvu.Command[Profile]{Load{ID: "missing"}}, task.Value[string]{Status: task.Error, Data: "old", Err: "no such user \uFFFD"}, 0},
		"panics":              {[]mvu.Command[Profile]{Load{ID: "panic"}}, task.Value[string]{Status: task.Error, Data: "old", Err: "the task panicked"}, 1},
		"its data is refused": {[]mvu.Command[Profile]{Load{ID: "banned"}}, task.Value[string]{Status: task.Error, Data: "old", Err: "banned"}, 0},
		"is aborted":          {[]mvu.Command[Profile]{Load{ID: "1"}, Stop{}}, task.Value[string]{Status: task.Aborted, Data: "old"}, 0},
		"Abort at rest":       {[]mvu.Command[Profile]{Stop{}}, task.Value[string]{Status: task.Error, Data: "old", Err: "earlier"}, 0},
	} {
		t.Run(title, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				reports := 0
				p := mvu.NewProvider(mvu.OnError(func(error) { reports++ }), mvu.Use(mvu.MiddlewareFunc(refuseBanned)))
				defer p.Close()
				s, err := mvu.NewStore(p, "profile", Profile{task.Value[string]{Status: task.Error, Data: "old", Err: "earlier"}}, reducer)
				require.NoError(t, err)
				for _, cmd := range tc.commands {
					require.NoError(t, mvu.Dispatch(s, cmd))
					if _, ok := cmd.(Load); ok {
						assert.Equal(t, task.Value[string]{Status: task.Loading, Data: "old"}, s.State().Name)
					}
				}
				require.NoError(t, p.Idle(t.Context()))
				assert.Equal(t, tc.want, s.State().Name)
				assert.Equal(t, tc.reports, reports)
			})
		})
	}
}

func refuseBanned(next mvu.Handler) mvu.Handler {
	return func(c *mvu.Call) error {
		if err := next(c); err != nil || c.Next().(Profile).Name.Data != "user banned" {
			return err
		}
		return errors.New("banned")
	}
}

func TestTasksInACollectionDoNotStayLoading(t *testing.T) {
	type Team struct{ Members map[int]Profile }
	p := mvu.NewProvider()
	defer p.Close()
	s, err := mvu.NewStore(p, "team",
		Team{map[int]Profile{1: {task.Value[string]{Status: task.Loading, Data: "old"}}, 2: {}}},
		mvu.Each("members", func(t *Team) *map[int]Profile { return &t.Members }, reducer))
	require.NoError(t, err)
	assert.Equal(t, Team{map[int]Profile{1: {task.Value[string]{Status: task.Aborted, Data: "old"}}, 2: {}}}, s.State())
}

// fullDisk is a journal whose writes fail during the first minute, but for the first.
type fullDisk struct {
	mvu.MiddlewareFunc
	freed  time.Time
	writes int
}

func (*fullDisk) Prepare([]*mvu.Call) (any, error) { return true, nil }

func (d *fullDisk) Write([]any) error {
	if d.writes++; d.writes > 1 && time.Now().Before(d.freed) {
		return errors.New("disk full")
	}
	return nil
}

func TestTaskDoesNotStayLoadingAfterTheDiskWasFull(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := mvu.NewProvider(mvu.Use(&fullDisk{MiddlewareFunc: refuseBanned, freed: time.Now().Add(time.Minute)}))
		defer p.Close()
		s, err := mvu.NewStore(p, "profile", Profile{}, reducer)
		require.NoError(t, err)
		require.NoError(t, mvu.Dispatch(s, Load{ID: "1"}))
		require.NoError(t, p.Idle(t.Context()))
		assert.Equal(t, task.Value[string]{Status: task.Error, Err: "disk full"}, s.State().Name)
	})
}
