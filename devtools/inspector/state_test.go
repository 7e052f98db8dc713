package inspector

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/mvu"
)

func TestManyStoresComeAPageAtATime(t *testing.T) {
	a := newApp(t)
	for i := range 200 {
		_, err := mvu.NewStore(a.provider, fmt.Sprintf("room/%03d", i), i)
		require.NoError(t, err)
	}
	a.ring(5)
	state := ask[stateTree](a, "state&entry=1", `{"\"room/000\"":{"open":false}}`)
	assert.Equal(t, 150, state.More)
	assert.Equal(t, "folded", state.Stores[0].Kind)
	assert.Equal(t, "till", state.Stores[pageOfMembers].Key, "the store of the entry is always there")
	assert.Equal(t, "123", ask[stateTree](a, "state&entry=1", `{"":{"find":"m/123"}}`).Stores[0].Text)
}

func TestLiveStateHasStoresThatOpenedAfterTheLastCommand(t *testing.T) {
	a := newApp(t).ring(1)
	_, err := mvu.NewStore(a.provider, "late", 0)
	require.NoError(t, err)
	assert.Len(t, ask[stateTree](a, "state&entry=1&live=true").Stores, 2)
}
