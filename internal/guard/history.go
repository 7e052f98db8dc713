package guard

import (
	"slices"

	"github.com/pawl/pawl/internal/value"
	"github.com/pawl/pawl/mvu"
)

// versionsWatched is how many of a store's latest states and commands the guard
// remembers, for an effect or a slow caller that still holds one.
const versionsWatched = 8

// history is what the guard remembers of one store. Its provider uses it from one
// goroutine at a time.
type history struct {
	store    *mvu.Handle
	sampled  bool
	versions []version      // oldest first
	counts   map[string]int // of commands by name, modulo the sampling interval
}

// version is a committed command and the state that it made.
type version struct {
	name           string // empty for the state that the store opened with
	state, command *value.Recording
}

// due counts a command, and reports whether it is the one in every to be checked.
func (h *history) due(c *mvu.Call, every int) bool {
	if every == 1 {
		return true
	}
	name := c.Name()
	if c.IsSet() {
		name = "" // there may be any number of labels
	}
	if h.counts == nil {
		h.counts = map[string]int{}
	}
	n := h.counts[name]
	h.counts[name] = (n + 1) % every
	return n == 0
}

// add starts to watch a version, and takes a last look at the one that makes room.
func (h *history) add(v version) {
	if len(h.versions) == versionsWatched && h.check(h.versions[:1], h.versions[:1]) {
		h.versions = slices.Delete(h.versions, 0, 1)
	}
	h.versions = append(h.versions, v)
}

// checkRecent checks the commands, which are small, and the latest state.
func (h *history) checkRecent() { h.check(h.versions, h.versions[max(0, len(h.versions)-1):]) }

func (h *history) checkAll() { h.check(h.versions, h.versions) }

// check reports whether the commands and the states are all intact. If not, it
// passes one finding to the provider and forgets every version: they share
// memory, and would tell of the same write again.
func (h *history) check(commands, states []version) bool {
	// Commands go first. A state often holds a command's slice, and then the
	// command is where the mistake was made.
	for _, v := range commands {
		if path, written := v.command.Written(); written {
			h.report(v, path, commandChanged)
			return false
		}
	}
	for _, v := range slices.Backward(states) {
		if path, written := v.state.Written(); written {
			h.report(v, path, stateChanged)
			return false
		}
	}
	return true
}

func (h *history) report(v version, path string, f fault) {
	h.versions = nil
	h.store.Provider().Report(&Error{Store: h.store.Name(), Command: v.name, Path: path, fault: f, sampled: h.sampled})
}
