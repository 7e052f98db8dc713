package task_test

import (
	"path/filepath"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/middleware"
	"github.com/pawl/pawl/middleware/persist"
	"github.com/pawl/pawl/middleware/persist/sqlite"
	"github.com/pawl/pawl/mvu"
	"github.com/pawl/pawl/mvu/task"
)

func TestTaskDoesNotStayLoadingAfterARestart(t *testing.T) {
	path := filepath.Join(t.TempDir(), "app.db")
	synctest.Test(t, func(t *testing.T) {
		open := func() (*mvu.Provider, *mvu.Store[Profile]) {
			db, err := sqlite.Open(path)
			require.NoError(t, err)
			p := mvu.NewProvider(mvu.Use(persist.New(db), middleware.Guard()), mvu.OnError(func(err error) { t.Error(err) }))
			s, err := mvu.NewStore(p, "profile", Profile{}, reducer)
			require.NoError(t, err)
			return p, s
		}

		p, s := open()
		require.NoError(t, mvu.DispatchWait(t.Context(), s, Load{ID: "1"}))
		require.NoError(t, mvu.Dispatch(s, Load{ID: "2"}))
		require.NoError(t, p.Close())
		assert.Equal(t, task.Loading, s.State().Name.Status)

		p, s = open()
		assert.Equal(t, task.Value[string]{Status: task.Aborted, Data: "user 1"}, s.State().Name)
		require.NoError(t, p.Close())
	})
}
