package inspector

import (
	"crypto/rand"
	"net/http"
	"sync"
	"time"

	"github.com/pawl/pawl/devtools"
)

// A source is a log that pages can look at.
type source struct {
	log     *devtools.Log
	title   string
	indexes indexes
}

func newSource(log *devtools.Log, title string) (*source, error) {
	if s := log.Status(); max(s.Last, s.NewestSeq) >= 1<<exactBits {
		return nil, refuse(http.StatusBadRequest, "the log numbers its commands above 2^53, which the page would round: read it with package devtools")
	}
	return &source{log: log, title: title}, nil
}

// importLife is how long an import is kept after a page last asked for it.
const importLife = 30 * time.Minute

// imported holds the one file that was last opened from a page.
type imported struct {
	mu     sync.Mutex
	id     string
	source *source
	expiry *time.Timer
}

func (i *imported) put(s *source) (id string) {
	i.mu.Lock()
	defer i.mu.Unlock()
	if i.expiry != nil {
		i.expiry.Stop()
	}
	i.id, i.source, i.expiry = rand.Text(), s, time.AfterFunc(importLife, func() { i.drop(s) })
	return i.id
}

func (i *imported) get(id string) (*source, error) {
	i.mu.Lock()
	defer i.mu.Unlock()
	if i.source == nil || id != i.id {
		return nil, refuse(http.StatusGone, "the imported file was closed, replaced by another or left unused: import it again")
	}
	i.expiry.Reset(importLife)
	return i.source, nil
}

// drop forgets s, or for nil whichever file is held.
func (i *imported) drop(s *source) {
	i.mu.Lock()
	defer i.mu.Unlock()
	if i.source != nil && (s == nil || s == i.source) {
		i.expiry.Stop()
		i.source, i.expiry = nil, nil
	}
}
