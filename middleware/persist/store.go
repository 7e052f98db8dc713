package persist

import (
	"crypto/sha256"
	"encoding/json"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/pawl/pawl/internal/value"
	"github.com/pawl/pawl/middleware/persist/storage"
	"github.com/pawl/pawl/mvu"
)

// store is an open store that a journal keeps.
type store struct {
	j      *Journal
	handle *mvu.Handle
	choices

	state          *coder            // of the state, or of its saved part
	commands       map[string]*coder // by name
	commandSecrets string

	// saving is held throughout a save, and guards the fields after it.
	saving  sync.Mutex
	history []storage.Snapshot   // without their Data, oldest first
	anchors []storage.SnapshotID // see findAnchors
	digest  [sha256.Size]byte    // of the last state saved, if the store is snapshot-only
	closed  bool

	linked uint64 // scratch space for Journal.link

	// Guarded by j.mu.
	written uint64 // the Seq of the last record, or of the restored state
	tally
	tried     tally  // at the last attempt to save
	stateSize uint64 // of the last snapshot
	queued    bool   // it is in j.due, or its timer is set
	timer     *time.Timer
	closing   bool
	shown     point // if the back end is shared
	stopped   error // written by a hook, so hooks can read it without j.mu
}

// tally sums up a store's life until now.
type tally struct {
	count, bytes uint64 // of its records
	changed      time.Time
}

func (t *tally) add(r *storage.Record) {
	t.count, t.bytes, t.changed = t.count+1, t.bytes+uint64(len(r.Data)), r.Time
}

// newStore checks the store's types.
func newStore(j *Journal, h *mvu.Handle, c choices) (s *store, err error) {
	s = &store{j: j, handle: h, choices: c, commands: map[string]*coder{}}
	if err := c.checkAliases(h); err != nil {
		return nil, err
	}
	t := h.StateType()
	if c.part != nil {
		t = c.part.typ
	}
	if s.state, err = newCoder(t, j.codec, storage.MaxStateSize); err != nil {
		return nil, unstorable(h.Name(), "", err)
	}
	types, secrets := h.Commands(), map[string]json.RawMessage{}
	for _, name := range slices.Sorted(maps.Keys(types)) {
		command, err := newCoder(types[name], j.codec, storage.MaxCommandSize)
		switch {
		case err != nil && c.part == nil:
			return nil, unstorable(h.Name(), name, err)
		case err != nil: // a snapshot-only store reads commands only if it was once journaled
			continue
		case command.secrets != "" && c.part == nil:
			secrets[name] = json.RawMessage(command.secrets)
		}
		s.commands[name] = command
	}
	for old, present := range c.aliases {
		if secrets[present] != nil {
			secrets[old] = secrets[present]
		}
	}
	if len(secrets) == 0 {
		return s, nil
	}
	text, err := json.Marshal(secrets)
	s.commandSecrets = string(text)
	return s, err
}

// saved returns what is stored of a state.
func (s *store) saved(state any) any {
	if s.part == nil {
		return state
	}
	return s.part.save(state)
}

func (s *store) encodeState(state any) (storage.Payload, error) {
	saved := s.saved(state)
	p, err := s.state.encode(saved)
	if err == nil && s.state.typ != s.handle.StateType() && exposes(saved, state) {
		p.Secrets = allSecret
	}
	return p, unstorable(s.handle.Name(), "", err)
}

// allSecret is the Secrets of a payload that is masked whole.
const allSecret = `[{"secret":true}]`

// exposes reports whether a part has one of its state's secrets in a field that
// is not tagged.
func exposes(part, state any) bool {
	if !value.HoldsSecret(state) {
		return false
	}
	shown := string(value.JSON(part))
	return value.Scrub(shown, state) != shown
}

// withInitial returns a state with its json:"-" fields as every restore has them.
func (s *store) withInitial(state any) (_ any, changed bool) {
	if s.part != nil || !s.state.unstored.Excluded {
		return state, false
	}
	return s.state.unstored.WithExcluded(state, s.handle.Initial())
}

func now() time.Time { return time.Now().UTC() }
