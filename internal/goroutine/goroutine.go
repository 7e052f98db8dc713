// Package goroutine tells goroutines apart, so that a provider can refuse a
// call that would wait for its own caller, and never mistakes contention for
// such a call.
package goroutine

import "sync"

// ID identifies a goroutine for as long as it lives; a later one may reuse it.
// No goroutine has the ID Nobody or Unknown.
type ID uintptr

const (
	// Nobody holds a Mutex that is free.
	Nobody = ID(0)
	// Unknown stands for a goroutine that has not started yet.
	Unknown = ^ID(0)
)

// Mutex is a sync.Mutex that knows who holds it. Only the goroutine that
// locked it may unlock it.
//
// The owner is a plain word, because two more atomic writes would add a third
// to the cost of a dispatch. That is sound under the Go memory model: a
// word-sized read sees some value that was written and not since overwritten,
// only a goroutine itself writes its ID, and it erases the ID before
// unlocking. So it reads its own ID exactly while it holds the lock.
type Mutex struct {
	mu    sync.Mutex
	owner ID
}

// Lock locks m.
func (m *Mutex) Lock() { m.LockAs(Current()) }

// LockAs locks m for a caller that already knows its own ID.
//
//go:norace
func (m *Mutex) LockAs(self ID) {
	m.mu.Lock()
	m.owner = self
}

// Unlock unlocks m.
//
//go:norace
func (m *Mutex) Unlock() {
	m.owner = Nobody
	m.mu.Unlock()
}

// HeldBy reports whether the caller, whose ID is self, holds m. For any other ID,
// Nobody among them, the answer may be stale.
//
//go:norace
func (m *Mutex) HeldBy(self ID) bool { return m.owner == self }

// Pause lets about a microsecond pass, and touches no memory. A goroutine that finds a
// briefly held lock busy can pause before it locks. The holder then gets through many
// turns with the data in its own cache, where two cores would trade it at every turn.
// Yielding would do that too, but can cost a whole time slice in a busy program.
//
//go:noinline
func Pause() {
	for range 3000 {
	}
}
