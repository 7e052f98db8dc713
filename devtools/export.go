package devtools

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"reflect"
	"slices"

	"github.com/pawl/pawl/internal/value"
)

// Every release has to read testdata/format1*.jsonl. The JSON names of [Entry],
// [Effect] and [Change] are part of the format.
const (
	exportType   = "pawl-recording"
	exportFormat = 1
)

// line is a line of an export, after its header. The stores come first, then
// the entries and the effects, and the last has End.
type line struct {
	Store  *storeLine `json:"store,omitempty"`
	Entry  *entryLine `json:"entry,omitempty"`
	Effect *Effect    `json:"effect,omitempty"`
	End    bool       `json:"end,omitempty"`
}

type header struct {
	Type   string `json:"type"`
	Format int    `json:"format"`
	Masked bool   `json:"masked"`
	Source Source `json:"source"` // FromExport or FromJournal
	First  uint64 `json:"first"`
	Floor  uint64 `json:"floor"`
}

type storeLine struct {
	Name        string          `json:"name"`
	Type        string          `json:"type,omitempty"`
	Opened      uint64          `json:"opened,omitempty"`
	ClosedAfter *uint64         `json:"closedAfter,omitempty"`
	Initial     bool            `json:"initial,omitempty"`
	State       json.RawMessage `json:"state,omitempty"`
}

type entryLine struct {
	Entry
	Life    int             `json:"storeIndex"`        // which of the store lines
	Payload json.RawMessage `json:"payload,omitempty"` // a Set's follows from its diff
	Opaque  string          `json:"opaque,omitempty"`
	Diff    *[]Change       `json:"diff,omitempty"`
	Patch   *[]Change       `json:"patch,omitempty"` // where the diff does not fit the state's JSON
	State   json.RawMessage `json:"state,omitempty"` // where a journal has it
}

// Export writes the log as JSON Lines, for [Import]: each store's first state,
// and each command with what it changed. Secrets are masked, and the first line
// says whether there were any. Skipped entries are written as they happened.
func (l *Log) Export(ctx context.Context, w io.Writer) (err error) {
	h, effects := *l.history(), l.Effects()
	h.skips = skips{}
	head := header{Type: exportType, Format: exportFormat, Source: FromExport, First: h.first, Floor: h.floor}
	if l.file != nil {
		head.Source, head.Masked = l.file.source, l.file.masked
	} else if head.Masked, err = h.masksAny(ctx, effects); err != nil {
		return err
	}
	out := bufio.NewWriter(w)
	encoder := json.NewEncoder(out)
	if err = encoder.Encode(head); err == nil {
		err = h.export(ctx, effects, func(ln line) error { return encoder.Encode(ln) })
	}
	if err = cmp.Or(err, out.Flush()); err != nil {
		return fmt.Errorf("devtools: cannot write the export: %w", err)
	}
	return nil
}

// masksAny looks ahead, so that the first line can say whether anything is masked.
func (h *history) masksAny(ctx context.Context, effects []Effect) (bool, error) {
	possible := slices.ContainsFunc(h.stores, func(s standing) bool { return s.secretive }) ||
		slices.ContainsFunc(effects, func(e Effect) bool { return e.Error != "" })
	for _, rec := range h.between(0, Latest, false) {
		possible = possible || rec.failure != nil || value.CanHoldSecret(reflect.TypeOf(rec.payload))
	}
	if !possible {
		return false, nil
	}
	found := errors.New("masked")
	err := h.export(ctx, effects, func(ln line) error {
		text, err := json.Marshal(ln)
		if bytes.Contains(text, []byte(value.Masked)) {
			return found
		}
		return err
	})
	if errors.Is(err, found) {
		return true, nil
	}
	return false, err
}

func (h *history) export(ctx context.Context, effects []Effect, write func(line) error) error {
	players, err := h.players(ctx, h.stores, h.first-1)
	if err != nil {
		return err
	}
	index := map[*life]int{}
	for i, s := range h.stores {
		p := players[i]
		store := storeLine{Name: s.name, Type: s.stateType, Opened: s.opened, Initial: s.initial, State: p.json()}
		if s.closed {
			store.ClosedAfter = &s.closedAfter
		}
		if s.handle != nil {
			p.doc, store.Initial = &node{raw: store.State}, value.Equal(p.state, s.handle.Initial())
		}
		index[s.life] = i
		if err := write(line{Store: &store}); err != nil {
			return err
		}
	}
	kept := h.keptResults()
	for id, rec := range h.between(0, Latest, false) {
		if err := ctx.Err(); err != nil {
			return err
		}
		e := entryLine{Entry: h.entry(id, rec), Life: index[rec.life]}
		e.Time = e.Time.UTC()
		switch {
		case rec.failure != nil:
		case rec.result == nil:
			e.compute(players[e.Life], kept[id])
		default:
			e.copyResult(rec.result)
		}
		if !rec.isSet || e.Diff == nil {
			e.Payload = rec.json()
		}
		if err := write(line{Entry: &e}); err != nil {
			return err
		}
	}
	for _, e := range effects {
		e.Start = e.Start.UTC()
		if err := write(line{Effect: &e}); err != nil {
			return err
		}
	}
	return write(line{End: true})
}

// keptResults returns by ID the states that commits really gave, where those are
// kept. With them, even an impure reducer's export ends at the true state.
func (h *history) keptResults() map[uint64]*any {
	kept, later := map[uint64]*any{}, map[*life]*any{}
	for _, s := range h.stores {
		later[s.life] = new(s.head)
	}
	for id, rec := range h.between(0, Latest, true) {
		if rec.failure != nil {
			continue
		}
		if state := later[rec.life]; state != nil {
			kept[id] = state
		}
		if later[rec.life] = nil; rec.checkpoint {
			later[rec.life] = &rec.before
		}
	}
	return kept
}

// compute fills in what a live commit changed. p.doc follows what a reader of
// the export will make of it.
func (e *entryLine) compute(p *player, kept *any) {
	before := p.state
	if kept != nil {
		p.state = *kept
	} else {
		p.play(e.record)
	}
	diff := append([]Change{}, changesOf(before, p.state)...)
	e.Diff = &diff
	if p.doc.fits(diff) && p.doc.patch(diff) {
		return
	}
	// The JSON has another form than the state: it leaves a field out, say.
	after := p.json()
	e.Patch = new(append([]Change{}, documentChanges(p.doc.appendTo(nil), after)...))
	p.doc.patch(*e.Patch)
}

func (e *entryLine) copyResult(r *result) {
	if e.State, e.Opaque = r.after, r.opaque; r.diffKnown {
		e.Diff = new(append([]Change{}, r.diff...))
	}
	if !value.Equal(r.patch, r.diff) {
		e.Patch = new(append([]Change{}, r.patch...))
	}
}
