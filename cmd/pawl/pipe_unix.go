//go:build unix

package main

import (
	"errors"
	"io"
	"os"
	"syscall"

	"golang.org/x/sys/unix"
)

func isClosedPipe(err error) bool { return errors.Is(err, syscall.EPIPE) }

// checkPipe returns the error that a write to w would, if its reader has gone.
func checkPipe(w io.Writer) error {
	f, ok := w.(*os.File)
	if !ok {
		return nil
	}
	polled := []unix.PollFd{{Fd: int32(f.Fd()), Events: unix.POLLOUT}}
	if n, _ := unix.Poll(polled, 0); n > 0 && polled[0].Revents&(unix.POLLERR|unix.POLLHUP) != 0 {
		return syscall.EPIPE
	}
	return nil
}
