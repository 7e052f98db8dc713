//go:build !gc || purego || !(amd64 || arm64 || 386)

package goroutine

import "runtime"

// Current returns the caller's ID: the number in the first line of its stack
// trace. That works everywhere, and takes microseconds.
func Current() ID {
	var buf [40]byte
	header := buf[:runtime.Stack(buf[:], false)]
	var id ID
	for _, c := range header[len("goroutine "):] {
		if c < '0' || c > '9' {
			break
		}
		id = id*10 + ID(c-'0')
	}
	return id
}
