package jetstream

import (
	"testing"

	"go.uber.org/goleak"
)

// What needs a server is tested in e2e/jetstream.
func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }
