package main

import (
	"bytes"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
)

func TestProgressShowsOnlyForLongWorkOnATerminal(t *testing.T) {
	work := func(columns int, d time.Duration) string {
		var screen bytes.Buffer
		synctest.Test(t, func(*testing.T) {
			bar := (&console{err: &screen, errColumns: columns}).startProgress("Verifying")
			step := bar.bySeq()
			step(1000, 2000)
			step(1500, 2000)
			time.Sleep(d)
			bar.stop()
		})
		return screen.String()
	}
	assert.Empty(t, work(0, time.Minute))
	assert.Empty(t, work(80, progressDelay/2))
	assert.Regexp(t, `^\rVerifying \[={12} {12}\]  50% 1s\r {46}\r$`, work(80, progressDelay+progressEvery/2))
	assert.Regexp(t, `^\rVerifying\r {9}\r$`, work(10, progressDelay+progressEvery/2))
}
