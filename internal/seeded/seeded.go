// Package seeded is the TestMain of packages that have property tests.
package seeded

import (
	"flag"
	"testing"

	"go.uber.org/goleak"
	_ "pgregory.net/rapid" // defines the flag
)

// Main runs the tests, and checks that they leave no goroutine. Property tests get
// the same cases every time, unless -rapid.seed chooses others; 0 is at random.
func Main(m *testing.M) {
	if err := flag.Set("rapid.seed", "1"); err != nil {
		panic(err)
	}
	goleak.VerifyTestMain(m)
}
