package inspector

import (
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/mvu"
)

func outline(tree causeTree) (lines []string) {
	for _, r := range tree.Rows {
		switch {
		case r.Command != nil:
			lines = append(lines, fmt.Sprint(r.Depth, " #", r.Command.ID))
		case r.Effect != nil:
			lines = append(lines, fmt.Sprint(r.Depth, " ", r.Effect.Name))
		}
	}
	return lines
}

func TestCausalTreeIsTheSameFromAnyMember(t *testing.T) {
	a := newApp(t).ring(-1)
	require.NoError(t, mvu.DispatchWait(t.Context(), a.till, repeat{Wide: 1, Deep: 1}))
	for id := 2; id <= 5; id++ {
		assert.Equal(t, []string{"0 #2", "1 again", "2 #3", "2 #4", "3 again", "4 #5"}, outline(ask[causeTree](a, fmt.Sprint("causes&entry=", id))))
	}
	assert.Equal(t, []string{"0 #1"}, outline(ask[causeTree](a, "causes&entry=1")))
}

func TestEndlessChainIsCutAroundTheEntry(t *testing.T) {
	a := newApp(t)
	require.NoError(t, mvu.DispatchWait(t.Context(), a.till, repeat{Wide: 30, Deep: 50}))
	tree := ask[causeTree](a, "causes&entry=1000")
	assert.True(t, tree.Earlier)
	assert.Less(t, len(tree.Rows), 2*maxCauses)
	assert.Contains(t, outline(tree), "12 #1000")
	assert.True(t, slices.ContainsFunc(tree.Rows, func(r causeRow) bool { return r.More > 0 }))
}
