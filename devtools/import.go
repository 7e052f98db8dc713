package devtools

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"
)

// maxFileEntries bounds what a file can make the process hold.
const maxFileEntries = 2_000_000

// Import reads what [Log.Export] wrote. The log needs no reducers: it has every
// state and diff, and only cannot skip. Import also reads the export of a
// journal, masked or not, which gives what [OpenJournal] would.
//
// Input that is not a whole export, or has over 2,000,000 entries, gives
// [ErrInvalid]. It is all held in memory, so limit a reader that you do not trust.
func Import(r io.Reader) (*Log, error) {
	d := json.NewDecoder(r)
	var head struct {
		header
		Payload string `json:"payload"` // the Redux monitor wraps an export in this
	}
	if err := d.Decode(&head); err != nil {
		return nil, fmt.Errorf("%w: this is not an export of a log: %w", ErrInvalid, err)
	}
	switch {
	case head.Type == "" && head.Payload != "":
		return Import(strings.NewReader(head.Payload))
	case head.Type == journalExportType && head.Format == journalExportFormat:
		return importJournal(d, head.Masked)
	case head.Type != exportType && head.Type != journalExportType:
		return nil, fmt.Errorf("%w: this is not an export of a log: its first line should have the type %q", ErrInvalid, exportType)
	case head.Format != exportFormat || head.Type != exportType:
		return nil, fmt.Errorf("%w: the export has format %d, which this program does not know: open it with a later release of Pawl",
			ErrInvalid, head.Format)
	case head.First == 0 || head.First > Latest/2 || (head.Source != FromExport && head.Source != FromJournal):
		return nil, fmt.Errorf("%w: the first line of the export is damaged: export it again", ErrInvalid)
	}
	f := newFile(head.Source, head.First)
	f.masked, f.floor, f.seq = head.Masked, head.Floor, head.Floor
	for n := 2; ; n++ {
		var ln line
		err := d.Decode(&ln)
		if err == nil {
			err = f.read(ln)
		}
		if err != nil {
			return nil, errInLine(n, err)
		}
		if ln.End {
			return f.log(), nil
		}
	}
}

func errInLine(n int, err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		err = errors.New("it is cut short")
	}
	return fmt.Errorf("%w: line %d of the export: %w: export it again", ErrInvalid, n, err)
}

func newFile(source Source, first uint64) *file {
	return &file{source: source, history: history{segments: []*segment{{first: first}}, first: first, last: first - 1}}
}

func (f *file) read(ln line) error {
	switch {
	case ln.Store != nil:
		s := ln.Store
		added := f.addStore(&life{name: s.Name, stateType: s.Type, opened: s.Opened, start: s.State, initial: s.Initial})
		if s.ClosedAfter != nil {
			added.closed, added.closedAfter = true, *s.ClosedAfter
		}
	case ln.Entry != nil:
		return f.addEntry(ln.Entry)
	case ln.Effect != nil:
		f.effects = append(f.effects, *ln.Effect)
	case !ln.End:
		return errors.New("it is neither a store, an entry nor an effect")
	}
	return nil
}

func (f *file) addStore(l *life) *standing {
	f.stores = append(f.stores, standing{life: l})
	return &f.stores[len(f.stores)-1]
}

func (f *file) addEntry(e *entryLine) error {
	switch {
	case e.ID != f.last+1:
		return fmt.Errorf("entry %d stands where %d should", e.ID, f.last+1)
	case e.Life < 0 || e.Life >= len(f.stores) || (e.Payload == nil && (!e.IsSet || e.Diff == nil)):
		return fmt.Errorf("entry %d lacks its store or its payload", e.ID)
	case e.Error == "" && (e.Seq <= f.seq || e.Seq == Latest):
		return fmt.Errorf("seq %d cannot follow seq %d", e.Seq, f.seq)
	case e.ID-f.first >= maxFileEntries:
		return fmt.Errorf("there are over %d entries", maxFileEntries)
	}
	d := &detail{
		life: f.stores[e.Life].life, name: e.Name, cause: e.Cause,
		effects: e.Effects, via: e.Effect, viaID: e.EffectID, isSet: e.IsSet, reaction: e.Reaction, replicated: e.Replicated,
		result: &result{diffKnown: e.Diff != nil, after: e.State, opaque: e.Opaque},
	}
	if e.Diff != nil && len(*e.Diff) > 0 {
		d.diff = *e.Diff
	}
	if d.patch = d.diff; e.Patch != nil {
		d.patch = *e.Patch
	}
	if id, life := e.ID, e.Life; e.Payload == nil {
		d.produced = func() json.RawMessage {
			players, _ := f.players(context.Background(), f.stores[life:life+1], id) // only the context could fail it
			return players[0].json()
		}
	}
	if e.Site != "" {
		d.site = &site{text: e.Site}
	}
	if e.Error != "" {
		d.failure = &failure{text: e.Error}
	} else {
		f.seq = e.Seq
	}
	all := f.segments[0]
	all.records = append(all.records, record{seq: f.seq, at: e.Time.UnixNano(), took: e.Duration, payload: e.Payload, detail: d})
	f.last++
	return nil
}

// log finishes a file.
func (f *file) log() *Log {
	if f.source == FromJournal {
		f.lacks = append(f.lacks,
			"Without the app's reducers, a state is known only where the journal saved one. So are diffs and blame.",
			"A journal has no rejected commands, durations, effects or call sites.")
	}
	f.lacks = append(f.lacks, "Skipping a command and dispatching one take the running app.")
	if f.masked {
		f.lacks = append(f.lacks, "Secrets are masked, so a replay may differ where a reducer reads one.")
	}
	return &Log{file: f}
}
