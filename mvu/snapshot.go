package mvu

// Snapshot is the states of many stores at one moment. No commit is partly in it.
type Snapshot struct {
	Seq    uint64         // of the last command that it includes
	States map[string]any // by full store name
}

// Snapshot returns the states of the open stores of p and of its scopes.
func (p *Provider) Snapshot() Snapshot {
	e := p.engine
	e.mu.Lock()
	defer e.mu.Unlock()
	snapshot := Snapshot{Seq: e.published, States: map[string]any{}}
	for name, h := range e.stores {
		if p.contains(h.provider) {
			snapshot.States[name] = h.typed.visible(false)
		}
	}
	return snapshot
}

// In returns the store's state in a snapshot, and whether it is there.
func (s *Store[S]) In(snapshot Snapshot) (S, bool) {
	v, present := snapshot.States[s.Name()]
	state, err := s.asState(v)
	return state, present && err == nil
}
