package inspector

import (
	"slices"

	"github.com/pawl/pawl/devtools"
)

// A poller's chain of causes has no end, and one effect may send any number of
// commands. So the tree is cut, but never on the way to the entry in hand.
const (
	maxAncestors = 6
	maxBranches  = 12
	maxCauses    = 60
)

// A causeRow is a line of the causal tree: a command, an effect, or a count of
// commands that are left out.
type causeRow struct {
	Depth   int              `json:"depth"`
	Command *row             `json:"command,omitempty"`
	Effect  *devtools.Effect `json:"effect,omitempty"` // with only a name, if its run is not kept
	More    int              `json:"more,omitempty"`
}

type causeTree struct {
	Rows    []causeRow `json:"rows"`
	Earlier bool       `json:"earlier"` // the first row has a cause too
}

type family struct {
	sent    map[uint64][]devtools.Entry // by the Seq of their cause
	more    map[uint64]int
	effects map[uint64][]devtools.Effect
	rows    []causeRow
}

func (h *Handler) causes(q *request) (any, error) {
	root, err := q.log.Entry(q.numbers["entry"])
	if err != nil {
		return nil, err
	}
	lineage := map[uint64]bool{root.ID: true}
	for range maxAncestors {
		cause, ok := entryAt(q.log, root.Cause)
		if !ok {
			break
		}
		root, lineage[cause.ID] = cause, true
	}

	f := family{sent: map[uint64][]devtools.Entry{}, more: map[uint64]int{}, effects: map[uint64][]devtools.Effect{}}
	inTree := map[uint64]bool{root.Seq: true}
	for e := range q.log.Entries(devtools.Query{After: root.ID}) {
		switch {
		case e.Cause == 0 || !inTree[e.Cause]:
		case lineage[e.ID] || (len(f.sent[e.Cause]) < maxBranches && len(inTree) < maxCauses):
			f.sent[e.Cause] = append(f.sent[e.Cause], e)
			inTree[e.Seq] = true
		default:
			f.more[e.Cause]++
		}
	}
	for _, e := range q.log.Effects() {
		if e.Cause != 0 && inTree[e.Cause] && len(f.effects[e.Cause]) < maxBranches {
			f.effects[e.Cause] = append(f.effects[e.Cause], e)
		}
	}
	if root.Cause == 0 && root.Effect != "" { // a subscription that began with its store
		f.rows = append(f.rows, causeRow{Effect: &devtools.Effect{Name: clip(root.Effect, maxLine), Standing: true}})
	}
	f.add(root, len(f.rows))
	return causeTree{f.rows, root.Cause != 0}, nil
}

func entryAt(log *devtools.Log, seq uint64) (devtools.Entry, bool) {
	if seq != 0 {
		for e := range log.Entries(devtools.Query{Seq: seq}) {
			return e, true
		}
	}
	return devtools.Entry{}, false
}

// add lists a command, and below it each of its effects with what that sent.
func (f *family) add(e devtools.Entry, depth int) {
	f.rows = append(f.rows, causeRow{Depth: depth, Command: new(previewRow(e))})
	sent := f.sent[e.Seq]
	for _, child := range sent {
		if child.Effect == "" { // a reaction or a follow-up
			f.add(child, depth+1)
		}
	}
	for _, effect := range f.effectsOf(e) {
		f.rows = append(f.rows, causeRow{Depth: depth + 1, Effect: new(briefEffect(effect))})
		for _, child := range sent {
			if sentBy(effect, child) {
				f.add(child, depth+2)
			}
		}
	}
	if more := f.more[e.Seq]; more > 0 {
		f.rows = append(f.rows, causeRow{Depth: depth + 1, More: more})
	}
}

// effectsOf adds to the runs that the log has kept those known only by name.
func (f *family) effectsOf(e devtools.Entry) []devtools.Effect {
	effects := f.effects[e.Seq]
	for _, child := range f.sent[e.Seq] {
		if child.Effect != "" && !slices.ContainsFunc(effects, func(known devtools.Effect) bool { return sentBy(known, child) }) {
			effects = append(effects, devtools.Effect{ID: child.EffectID, Name: child.Effect})
		}
	}
	for _, name := range e.Effects[:min(len(e.Effects), maxBranches)] {
		if !slices.ContainsFunc(effects, func(known devtools.Effect) bool { return known.Name == name }) {
			effects = append(effects, devtools.Effect{Name: name})
		}
	}
	return effects
}

func sentBy(effect devtools.Effect, e devtools.Entry) bool {
	return e.Effect != "" && e.Effect == effect.Name && e.EffectID == effect.ID
}
