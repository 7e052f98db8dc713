//go:build !unix

package main

import (
	"errors"
	"io"
	"syscall"
)

func isClosedPipe(err error) bool {
	const brokenPipe, noData = syscall.Errno(109), syscall.Errno(232) // Windows has two
	return errors.Is(err, brokenPipe) || errors.Is(err, noData)
}

// checkPipe cannot tell here whether a reader has gone. The next write does.
func checkPipe(io.Writer) error { return nil }
