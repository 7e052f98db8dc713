package main

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func TestDeliveryResumesAfterARestart(t *testing.T) {
	path := filepath.Join(t.TempDir(), "outbox.db")
	synctest.Test(t, func(t *testing.T) {
		began := time.Now()
		var attempts []string
		courier := func(_ context.Context, m Message) error {
			attempts = append(attempts, fmt.Sprint(m.Text, " ", m.Failures, " at ", time.Since(began)))
			if len(attempts) < 5 {
				return errors.New("no answer")
			}
			return nil
		}

		ctx, cancel := context.WithTimeout(t.Context(), 500*time.Millisecond)
		defer cancel()
		require.NoError(t, run(ctx, path, []string{"hi"}, courier))
		require.NoError(t, run(t.Context(), path, nil, courier))
		require.NoError(t, run(t.Context(), path, nil, courier))

		assert.Equal(t, []string{"hi 0 at 0s", "hi 1 at 100ms", "hi 2 at 300ms", "hi 2 at 500ms", "hi 3 at 900ms"}, attempts)
	})
}
