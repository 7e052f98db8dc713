package main

import (
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/examples/todomodel"
	"github.com/pawl/pawl/mvu"
)

func Example() {
	main()
	// Output:
	// "one": <nil>
	// "": bad title: it is blank; say what needs doing
	// "two": <nil>
	// "three": quota: too many commands: guest may send 2 a minute to todos; try again later
}

func TestQuotaIsPerUserAndPerMinute(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		quota := NewQuota()
		p := mvu.NewProvider(mvu.Use(quota))
		todos, err := todomodel.New(p, Limit[todomodel.List](1))
		require.NoError(t, err)
		add := func(user string) error {
			return mvu.DispatchContext(WithUser(t.Context(), user), todos, todomodel.Add{Title: "x"})
		}

		assert.NoError(t, add("a"))
		assert.ErrorIs(t, add("a"), ErrQuota)
		assert.NoError(t, add("b"))
		time.Sleep(time.Minute)
		assert.NoError(t, add("a"))

		require.NoError(t, p.Close())
		assert.Empty(t, quota.stores)
	})
}
