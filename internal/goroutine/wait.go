package goroutine

import "sync"

// waits records who is waiting for whom. It is the process's, and not one
// provider's, because a circle of waits can pass through several.
var waits = struct {
	sync.Mutex
	on map[ID]ID
}{on: map[ID]ID{}}

// WaitFor notes that the caller, whose ID is self, is about to wait for other.
// It reports false if that would close a circle, and the caller must not wait.
// Either way, the caller ends with StopWaiting.
func WaitFor(self, other ID) bool {
	waits.Lock()
	defer waits.Unlock()
	for id := other; id != 0; id = waits.on[id] {
		if id == self {
			return false
		}
	}
	waits.on[self] = other
	return true
}

// StopWaiting notes that the caller, whose ID is self, waits for nobody.
func StopWaiting(self ID) {
	waits.Lock()
	defer waits.Unlock()
	delete(waits.on, self)
}
