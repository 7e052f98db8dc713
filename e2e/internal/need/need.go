// Package need finds the outside programs that tests drive.
package need

import (
	"os"
	"os/exec"
	"testing"
)

// Program returns the path of the first of names that is on PATH. With none it
// skips the test, or fails it when CI=true, so that CI cannot pass by skipping.
func Program(t testing.TB, names ...string) string {
	t.Helper()
	for _, name := range names {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	stop := t.Skipf
	if os.Getenv("CI") == "true" {
		stop = t.Fatalf
	}
	stop("%s is not on PATH: install it to run this test", names[0])
	return ""
}
