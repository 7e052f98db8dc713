package inspector

import (
	"fmt"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
)

func TestStatusWaitsForNews(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		a := newApp(t)
		next := func() (status, time.Duration) {
			s, start := ask[status](a, "status"), time.Now()
			return ask[status](a, fmt.Sprintf("status&instance=%s&after=%d", s.Instance, s.Revision)), time.Since(start)
		}
		time.AfterFunc(time.Second, func() { a.ring(1) })
		s, took := next()
		assert.EqualValues(t, 1, s.Last)
		assert.Equal(t, time.Second, took.Truncate(time.Second))

		a.provider.Close()
		s, took = next()
		assert.True(t, s.Closed)
		assert.Equal(t, pollTime, took)
	})
}
