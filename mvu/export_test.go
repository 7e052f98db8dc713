package mvu

// Bookkeeping counts what a store's provider remembers of running effects.
func Bookkeeping[S any](s *Store[S]) int {
	h, e := &s.handle, s.handle.engine
	e.head.Lock()
	defer e.head.Unlock()
	e.mu.Lock()
	defer e.mu.Unlock()
	return len(h.jobs) + len(h.keyed) + len(h.periods) + len(h.guarded) + len(h.leaves) + len(e.effects) + e.jobs
}
