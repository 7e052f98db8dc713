package devtools

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"

	"github.com/pawl/pawl/internal/value"
)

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
	Life    int             `json:"life"` // which of the store lines
	Payload json.RawMessage `json:"payload"`
	Opaque  string          `json:"opaque,omitempty"`
	Diff    *[]Change       `json:"diff,omitempty"`
	State   json.RawMessage `json:"state,omitempty"` // where no diff leads to the state's JSON
}

// Export writes the log as JSON Lines, for [Import]: each store's first state,
// and each command with what it changed. Secrets are masked, and the first line
// says whether there were any. Skipped entries are written as they happened.
func (l *Log) Export(ctx context.Context, w io.Writer) error {
	h := *l.history()
	h.skipped = nil
	head := header{Type: exportType, Format: exportFormat, Source: FromExport, First: h.first, Floor: h.floor}
	if l.file != nil {
		head.Source, head.Masked = l.file.source, l.file.masked
	}
	// The lines are gathered first, so that the header can tell what is in them.
	var body bytes.Buffer
	encoder := json.NewEncoder(&body)
	if err := h.export(ctx, l.Effects(), func(ln line) error { return encoder.Encode(ln) }); err != nil {
		return err
	}
	head.Masked = head.Masked || bytes.Contains(body.Bytes(), []byte(value.Masked))

	out := bufio.NewWriter(w) // which keeps the first error for Flush
	_ = json.NewEncoder(out).Encode(head)
	_, _ = body.WriteTo(out)
	if err := out.Flush(); err != nil {
		return fmt.Errorf("devtools: cannot write the export: %w", err)
	}
	return nil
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
	for id, rec := range h.between(0, Latest, false) {
		if err := ctx.Err(); err != nil {
			return err
		}
		e := entryLine{Entry: h.entry(id, rec), Life: index[rec.life], Payload: rec.json()}
		switch {
		case rec.failure != nil:
		case rec.result == nil:
			e.compute(players[e.Life], h.resultOf(id, h.stores[e.Life]))
		default:
			e.copyResult(rec.result)
		}
		if err := write(line{Entry: &e}); err != nil {
			return err
		}
	}
	for _, e := range effects {
		if err := write(line{Effect: &e}); err != nil {
			return err
		}
	}
	return write(line{End: true})
}

// resultOf returns the state that a live commit really gave, if that was kept:
// which it was for a store's last commit in a segment.
func (h *history) resultOf(id uint64, s standing) *any {
	for _, rec := range h.between(id+1, Latest, false) {
		if rec.life == s.life && rec.failure == nil {
			if rec.checkpoint {
				return &rec.before
			}
			return nil
		}
	}
	return new(s.current())
}

// compute fills in what a live commit changed. p.doc follows what a reader of
// the export will make of it.
func (e *entryLine) compute(p *player, actual *any) {
	before := p.state
	if actual != nil {
		p.state = *actual
	} else {
		p.play(e.record)
	}
	diff := append([]Change{}, changesOf(before, p.state)...)
	if e.Diff = &diff; p.doc.patch(diff, true) {
		return
	}
	// The JSON has another form than the state: a field is left out, say.
	e.State = p.json()
	p.doc = &node{raw: e.State}
}

func (e *entryLine) copyResult(r *result) {
	if e.State, e.Opaque = r.after, r.opaque; r.diffKnown {
		e.Diff = new(append([]Change{}, r.diff...))
	}
}
