package jetstream

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestCensusSkipsOnlyWhatItHasSeen(t *testing.T) {
	var c census
	assert.EqualValues(t, 5, c.skip("a", 5))
	c.merge(census{10, 20, map[string]uint64{"a": 15}})
	c.merge(census{20, 30, map[string]uint64{"b": 25}})
	assert.EqualValues(t, 9, c.skip("quiet", 9))
	assert.EqualValues(t, 30, c.skip("quiet", 10))
	assert.EqualValues(t, 14, c.skip("a", 14))
	assert.EqualValues(t, 30, c.skip("a", 15))
	c.merge(census{40, 50, map[string]uint64{}})
	assert.EqualValues(t, 15, c.skip("a", 15), "nothing is known between 30 and 40")
}
