package todomodel_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/pawl/pawl/examples/todomodel"
)

func TestShow(t *testing.T) {
	done, open := todomodel.Item{ID: 1, Done: true}, todomodel.Item{ID: 2}
	list := todomodel.List{Items: []todomodel.Item{done, open}}
	assert.Equal(t, []todomodel.Item{open}, list.Show(todomodel.Active))
	assert.Equal(t, []todomodel.Item{done}, list.Show(todomodel.Completed))
	assert.Equal(t, []todomodel.Item{done, open}, list.Show(todomodel.All))
}
