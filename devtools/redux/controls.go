package redux

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/pawl/pawl/devtools"
)

// handle does what a monitor asks. An error is for the monitor's banner.
func (s *session) handle(ctx context.Context, r request) error {
	switch r.Type {
	case "START":
		s.started = true
		return s.sendAll(ctx)
	case "DISPATCH":
		return s.press(ctx, r.Action)
	case "ACTION":
		return s.dispatch(ctx, r.Action)
	case "EXPORT":
		var export strings.Builder
		if err := s.source.Export(ctx, &export); err != nil {
			return err
		}
		return s.socket.publish(ctx, message{Type: "EXPORT", Payload: export.String()})
	case "IMPORT":
		log, err := devtools.Import(strings.NewReader(r.State))
		if err != nil {
			return err
		}
		s.view = newView(log, 0)
		return s.refresh(ctx)
	}
	return nil
}

// press does what one of the monitor's buttons asks. None of them changes a
// store: the live state is the truth, and may well be on disk.
func (s *session) press(ctx context.Context, raw json.RawMessage) error {
	var button struct {
		Type         string
		ID, ActionID uint64
		Index        int
		Status       bool
	}
	if err := json.Unmarshal(raw, &button); err != nil {
		return fmt.Errorf("redux: cannot read the monitor's request: %w", err)
	}
	skipped := maps.Clone(s.skipped)
	switch button.Type {
	case "JUMP_TO_ACTION":
		s.jump(1 + slices.IndexFunc(s.listed, func(p position) bool { return p.id == button.ActionID }))
		return s.follow(ctx)
	case "JUMP_TO_STATE":
		s.jump(button.Index)
		return s.follow(ctx)
	case "PAUSE_RECORDING":
		s.setPaused(button.Status)
		return s.socket.publish(ctx, message{Type: "LIFTED", LiftedState: map[string]bool{"isPaused": s.paused}})
	case "COMMIT":
		return s.goLive(ctx, s.recorder.Log().Status().Last)
	case "RESET":
		return s.undoAfter(ctx, 0)
	case "ROLLBACK":
		return s.undoAfter(ctx, s.base)
	case "TOGGLE_ACTION":
		if _, was := skipped[button.ID]; was {
			delete(skipped, button.ID)
		} else {
			skipped[button.ID] = false
		}
	case "SWEEP":
		for id := range skipped {
			skipped[id] = true
		}
	default:
		return fmt.Errorf("redux: a Pawl app does not support %.40q", button.Type)
	}
	if err := s.skip(skipped); err != nil {
		return err
	}
	if err := s.refresh(ctx); err != nil || button.Type == "SWEEP" {
		return err
	}
	return s.reportRejections(ctx)
}

func (v *view) skip(skipped map[uint64]bool) error {
	log := v.source
	if len(skipped) > 0 {
		var err error
		if log, err = log.Skip(slices.Collect(maps.Keys(skipped))...); err != nil {
			return err
		}
	}
	v.log, v.skipped = log, skipped
	return nil
}

// reportRejections tells of a command that fails without those that are skipped.
func (v *view) reportRejections(ctx context.Context) error {
	states, err := v.log.StateAt(ctx, devtools.Latest)
	for _, state := range states {
		for _, r := range state.Rejected {
			if e, err := v.log.Entry(r.ID); err == nil {
				return fmt.Errorf("redux: %s/%s at seq %d is now rejected, and so changes nothing: %s", e.Store, e.Name, e.Seq, r.Error)
			}
		}
	}
	return err
}

// setPaused keeps the entries of a pause off the list. One that has not ended
// has no upper end.
func (v *view) setPaused(paused bool) {
	if paused && !v.paused {
		v.gaps = append(v.gaps, [2]uint64{v.seen, devtools.Latest})
	} else if v.paused && !paused {
		v.gaps[len(v.gaps)-1][1] = v.log.Status().Last
	}
	v.paused = paused
}

// goLive drops the skips, the import and the jump, and lists what follows an entry.
func (s *session) goLive(ctx context.Context, base uint64) error {
	paused := s.paused
	s.view = newView(s.recorder.Log(), base)
	s.setPaused(paused)
	return s.refresh(ctx)
}

// undoAfter empties the list, and goes on as if the entries after one had not happened.
func (s *session) undoAfter(ctx context.Context, id uint64) error {
	if s.source != s.recorder.Log() {
		return s.goLive(ctx, 0)
	}
	status, skipped := s.log.Status(), maps.Clone(s.skipped)
	for id = max(id+1, status.First); id <= status.Last; id++ {
		skipped[id] = true
	}
	if err := s.skip(skipped); err != nil {
		return err
	}
	s.base, s.cursor = status.Last, nil
	return s.refresh(ctx)
}
