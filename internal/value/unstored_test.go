package value_test

import (
	"reflect"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/pawl/pawl/internal/value"
)

type visit struct {
	At    time.Time
	Cache int `json:"-"`
}

type diary struct {
	Last   *visit
	All    []visit
	ByName map[string]visit
}

func diaryOf(last, other visit) diary {
	return diary{&last, []visit{other}, map[string]visit{"k": other}}
}

func TestWallClockCopiesWhatItChanges(t *testing.T) {
	u, now := value.UnstoredOf(reflect.TypeFor[diary]()), time.Now()
	live, wall := visit{now, 1}, visit{now.Round(0), 1}
	original := diaryOf(live, live)

	got, changed := u.WallClock(original)
	assert.True(t, changed)
	assert.Equal(t, diaryOf(wall, wall), got)
	assert.Equal(t, diaryOf(live, live), original)
	_, changed = u.WallClock(got)
	assert.False(t, changed)
}

func TestWithExcludedCopiesWhatItChanges(t *testing.T) {
	u := value.UnstoredOf(reflect.TypeFor[diary]())
	original := diaryOf(visit{Cache: 1}, visit{Cache: 2})

	got, changed := u.WithExcluded(original, diaryOf(visit{Cache: 8}, visit{Cache: 9}))
	assert.True(t, changed)
	assert.Equal(t, diaryOf(visit{Cache: 8}, visit{}), got)
	assert.Equal(t, diaryOf(visit{Cache: 1}, visit{Cache: 2}), original)
	assert.False(t, value.UnstoredOf(reflect.TypeFor[[]time.Time]()).Excluded)
}
