package main

import (
	"fmt"
	"strings"
	"sync"
	"sync/atomic"
	"time"
)

const (
	progressDelay = 500 * time.Millisecond // work that ends sooner shows nothing
	progressEvery = 100 * time.Millisecond
	barWidth      = 24
)

// progress shows that long work is going on. It draws only on a terminal, and
// with no escape sequence.
type progress struct {
	done, total atomic.Uint64
	stop        func() // wipes the line; it may be called twice
}

func (c *console) startProgress(label string) *progress {
	p := &progress{stop: func() {}}
	if c.errColumns == 0 {
		return p
	}
	quit, gone := make(chan struct{}), make(chan struct{})
	p.stop = sync.OnceFunc(func() { close(quit); <-gone })
	go func() {
		defer close(gone)
		began, drawn := time.Now(), 0
		for wait := progressDelay; ; wait = progressEvery {
			select {
			case <-quit:
				if drawn > 0 { // two more for the ^C that a terminal echoes
					fmt.Fprintf(c.err, "\r%*s\r", min(drawn+2, c.errColumns-1), "")
				}
				return
			case <-time.After(wait):
				line := p.line(label, time.Since(began))
				line = line[:min(len(line), c.errColumns-1)]
				drawn = max(drawn, len(line))
				fmt.Fprintf(c.err, "\r%-*s", drawn, line)
			}
		}
	}()
	return p
}

func (p *progress) set(done, total uint64) {
	p.done.Store(done)
	p.total.Store(total)
}

// bySeq returns a journal.Options.Progress. It measures from the first command
// that it sees, since the history before that may have been dropped.
func (p *progress) bySeq() func(seq, last uint64) {
	var first uint64
	return func(seq, last uint64) {
		if first == 0 {
			first = seq
		}
		p.set(seq-first, last-first)
	}
}

func (p *progress) line(label string, elapsed time.Duration) string {
	elapsed = elapsed.Round(time.Second)
	total := p.total.Load()
	if total == 0 {
		return fmt.Sprintf("%s... %v", label, elapsed)
	}
	part := min(1, float64(p.done.Load())/float64(total))
	return fmt.Sprintf("%s [%-*s] %3d%% %v", label, barWidth, strings.Repeat("=", int(part*barWidth)), int(part*100), elapsed)
}
