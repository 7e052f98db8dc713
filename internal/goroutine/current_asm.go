//go:build gc && !purego && (amd64 || arm64 || 386)

package goroutine

// Current returns the caller's ID: the address of the runtime's record of the
// goroutine, which never moves. The record itself is never read, so nothing
// here depends on its layout.
func Current() ID
