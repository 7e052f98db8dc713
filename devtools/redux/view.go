package redux

import (
	"context"
	"encoding/json"
	"errors"
	"slices"
	"strconv"
	"time"

	"github.com/pawl/pawl/devtools"
)

// maxListBytes shortens the list of an app whose state is large.
const maxListBytes = 32 << 20

// view is what one monitor makes of a log. An action's id is its entry's ID, and
// 0 is the state before the first.
type view struct {
	source  *devtools.Log   // the recorder's, or an import
	log     *devtools.Log   // source, without what is skipped
	base    uint64          // entries up to this one are not listed
	skipped map[uint64]bool // true for one that is also swept from the list
	gaps    [][2]uint64     // the IDs after the one and up to the other came in a pause
	paused  bool

	seen   uint64 // the last entry that has been considered
	cut    bool   // the last call of rows left some out
	before uint64 // the Seq of the state before the first of listed
	listed []position
	cursor *position // nil at the end of the list
}

type position struct{ id, seq uint64 }

func newView(log *devtools.Log, base uint64) view {
	return view{source: log, log: log, base: base, seen: base, skipped: map[uint64]bool{}}
}

// row is an action with the state after it.
type row struct {
	position
	action liftedAction
	State  map[string]json.RawMessage `json:"state"`
}

type liftedAction struct {
	Type      string `json:"type"`
	Action    action `json:"action"`
	Timestamp int64  `json:"timestamp"`
}

type action struct {
	Type    string          `json:"type"`
	Payload json.RawMessage `json:"payload,omitempty"`
	Error   string          `json:"error,omitempty"`
	Meta    *meta           `json:"meta,omitempty"`
}

type meta struct {
	Seq      uint64   `json:"seq,omitempty"`
	Duration string   `json:"duration"`
	Cause    uint64   `json:"cause,omitempty"`
	Effect   string   `json:"effect,omitempty"`
	Effects  []string `json:"effects,omitempty"`
	Site     string   `json:"site,omitempty"`
}

func actionOf(e devtools.Entry) liftedAction {
	a := action{e.Store + "/" + e.Name, e.Payload(), e.Error, &meta{e.Seq, e.Duration.String(), e.Cause, e.Effect, e.Effects, e.Site}}
	if e.Error != "" {
		a.Type += " (rejected)"
	}
	return perform(a, e.Time)
}

func perform(a action, at time.Time) liftedAction {
	return liftedAction{"PERFORM_ACTION", a, at.UnixMilli()}
}

func (v *view) hidden(id uint64) bool {
	return v.skipped[id] || slices.ContainsFunc(v.gaps, func(gap [2]uint64) bool { return gap[0] < id && id <= gap[1] })
}

// rows returns at most limit rows for the newest entries after an ID, and a row
// for the state before them.
func (v *view) rows(ctx context.Context, after uint64, limit int) (first row, rows []row, err error) {
	status, size := v.log.Status(), 0
	v.seen, v.cut = status.Last, false
	first = row{position: position{seq: status.NewestSeq}, action: perform(action{Type: "@@INIT"}, time.Now())}
	for e := range v.log.Entries(devtools.Query{After: after, Before: status.Last + 1, NewestFirst: true}) {
		if v.hidden(e.ID) {
			continue
		}
		if v.cut = len(rows) == limit || size > maxListBytes; v.cut {
			break
		}
		r := row{position: position{e.ID, e.StateSeq}, action: actionOf(e)}
		if r.State, err = v.stateAt(ctx, r.seq); errors.Is(err, devtools.ErrNotKept) { // the app has outrun this loop
			v.cut = true
			break
		} else if err != nil {
			return row{}, nil, err
		}
		for _, state := range r.State {
			size += len(state)
		}
		rows, first.seq, first.action.Timestamp = append(rows, r), e.StateSeq, r.action.Timestamp
		if e.Seq != 0 {
			first.seq--
		}
	}
	slices.Reverse(rows)
	if first.State, err = v.stateAt(ctx, first.seq); errors.Is(err, devtools.ErrNotKept) {
		return first, rows, nil
	}
	return first, rows, err
}

func (v *view) stateAt(ctx context.Context, seq uint64) (map[string]json.RawMessage, error) {
	states, err := v.log.StateAt(ctx, seq)
	all := map[string]json.RawMessage{}
	for _, s := range states {
		if all[s.Store] = s.JSON; s.JSON == nil {
			all[s.Store] = encode(s.Unavailable)
		}
	}
	return all, err
}

// list notes the rows that the monitor is sent, and drops the oldest as it does.
func (v *view) list(rows []row, limit int) {
	for _, r := range rows {
		v.listed = append(v.listed, r.position)
	}
	if extra := len(v.listed) - limit; extra > 0 {
		v.before, v.listed = v.listed[extra-1].seq, v.listed[extra:]
	}
}

type liftedState struct {
	ActionsByID       map[string]liftedAction `json:"actionsById"`
	ComputedStates    []row                   `json:"computedStates"`
	StagedActionIDs   []uint64                `json:"stagedActionIds"`
	SkippedActionIDs  []uint64                `json:"skippedActionIds"`
	CurrentStateIndex int                     `json:"currentStateIndex"`
	NextActionID      uint64                  `json:"nextActionId"`
	IsPaused          bool                    `json:"isPaused"`
}

// lifted returns the whole list as the monitor keeps it. A cursor whose row has
// left the list goes to the first, as it does in the monitor.
func (v *view) lifted(first row, rows []row) liftedState {
	v.before = first.seq
	l := liftedState{
		ActionsByID: map[string]liftedAction{}, ComputedStates: append([]row{first}, rows...),
		SkippedActionIDs: []uint64{}, CurrentStateIndex: len(rows), NextActionID: v.seen + 1, IsPaused: v.paused,
	}
	for _, r := range l.ComputedStates {
		l.ActionsByID[strconv.FormatUint(r.id, 10)] = r.action
		l.StagedActionIDs = append(l.StagedActionIDs, r.id)
		if _, skipped := v.skipped[r.id]; skipped {
			l.SkippedActionIDs = append(l.SkippedActionIDs, r.id)
		}
	}
	if v.cursor != nil {
		l.CurrentStateIndex = max(0, slices.Index(l.StagedActionIDs, v.cursor.id))
		v.jump(l.CurrentStateIndex)
	}
	return l
}

// jump moves the cursor to a place in the list, where 0 is the state before it.
func (v *view) jump(index int) {
	switch {
	case index >= len(v.listed):
		v.cursor = nil
	case index <= 0:
		v.cursor = &position{seq: v.before}
	default:
		v.cursor = new(v.listed[index-1])
	}
}
