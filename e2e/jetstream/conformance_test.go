package jetstream_test

import (
	"fmt"
	"testing"

	"github.com/pawl/pawl/e2e/internal/cluster"
	"github.com/pawl/pawl/middleware/persist/jetstream"
	"github.com/pawl/pawl/middleware/persist/persisttest"
	"github.com/pawl/pawl/middleware/persist/storage"
)

func TestConformance(t *testing.T) {
	c, places := cluster.Start(t, 3), 0
	persisttest.Run(t, func(t *testing.T) persisttest.Open {
		places++
		nc, name := c.Connect(t, places%3).Conn, fmt.Sprint("place", places)
		return func() (storage.Backend, error) {
			return jetstream.Open(t.Context(), nc, name, jetstream.Timeout(cluster.Patience))
		}
	})
}
