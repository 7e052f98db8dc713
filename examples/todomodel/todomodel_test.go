package todomodel_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	todo "github.com/pawl/pawl/examples/todomodel"
	"github.com/pawl/pawl/middleware"
	"github.com/pawl/pawl/mvu"
)

func TestCommands(t *testing.T) {
	p := mvu.NewProvider(mvu.Use(middleware.Guard()), mvu.OnError(func(err error) { t.Error(err) }))
	defer p.Close()
	s, err := todo.New(p)
	require.NoError(t, err)

	a, b := todo.Item{ID: 1, Title: "a"}, todo.Item{ID: 2, Title: "b"}
	doneA, doneB := todo.Item{ID: 1, Title: "a", Done: true}, todo.Item{ID: 2, Title: "b", Done: true}
	for _, step := range []struct {
		cmd  mvu.Command[todo.List]
		err  error
		want []todo.Item
		left int
	}{
		{todo.Add{Title: " a\n"}, nil, []todo.Item{a}, 1},
		{todo.Add{Title: " "}, todo.ErrBadTitle, []todo.Item{a}, 1},
		{todo.Add{Title: "\xff"}, todo.ErrBadTitle, []todo.Item{a}, 1},
		{todo.Add{Title: "x"}, nil, []todo.Item{a, {ID: 2, Title: "x"}}, 2},
		{todo.Rename{ID: 2, Title: "b "}, nil, []todo.Item{a, b}, 2},
		{todo.Rename{ID: 2, Title: strings.Repeat("é", 1001)}, todo.ErrBadTitle, []todo.Item{a, b}, 2},
		{todo.MarkAll{Done: true}, nil, []todo.Item{doneA, doneB}, 0},
		{todo.Mark{ID: 1}, nil, []todo.Item{a, doneB}, 1},
		{todo.ClearDone{}, nil, []todo.Item{a}, 1},
		{todo.Mark{ID: 2}, todo.ErrNoItem, []todo.Item{a}, 1},
		{todo.Add{Title: "c"}, nil, []todo.Item{a, {ID: 3, Title: "c"}}, 2},
		{todo.Rename{ID: 3}, nil, []todo.Item{a}, 1},
		{todo.Remove{ID: 3}, todo.ErrNoItem, []todo.Item{a}, 1},
		{todo.Remove{ID: 1}, nil, nil, 0},
	} {
		require.ErrorIs(t, mvu.Dispatch(s, step.cmd), step.err, "%+v", step.cmd)
		assert.Equal(t, step.want, s.State().Items, "%+v", step.cmd)
		assert.Equal(t, step.left, s.State().Left())
	}
}
