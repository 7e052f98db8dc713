package jetstream

import (
	"context"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
)

func TestChoresAreDoneWhenDueOrAtTheEnd(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var reported []error
		var done []time.Duration
		j, start := newJanitor(func(err error) { reported = append(reported, err) }), time.Now()
		note := func(context.Context) error { done = append(done, time.Since(start)); return nil }
		j.later(time.Hour, note)
		j.later(time.Minute, note)
		j.later(0, note)
		j.later(2*time.Hour, func(ctx context.Context) error { <-ctx.Done(); return ctx.Err() })
		j.later(3*time.Hour, note)
		time.Sleep(2 * time.Minute)
		j.finish(time.Second)

		assert.Equal(t, []time.Duration{0, time.Minute, 2 * time.Minute}, done)
		assert.Equal(t, []error{context.Canceled}, reported)
		assert.Equal(t, 2*time.Minute+time.Second, time.Since(start))
	})
}
