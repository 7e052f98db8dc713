package journal

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"time"
	"unicode/utf8"

	"github.com/pawl/pawl/middleware/persist/internal/fault"
	"github.com/pawl/pawl/middleware/persist/internal/wire"
	"github.com/pawl/pawl/middleware/persist/storage"
)

// ErrMasked means that an export lacks its secrets, so it cannot be imported.
var ErrMasked = errors.New("journal: the export has its secrets masked, so it is not the whole data: export again with secrets revealed")

const (
	maxHeader = 4 << 10
	maxLine   = storage.MaxStateSize/3*4 + 1<<20 // the largest state in base64, and the rest of its line
)

// Import loads an export into a back end that holds no store: all of it, or after
// an error none. The error wraps [ErrMasked], [storage.ErrForeign],
// [storage.ErrNewer], [storage.ErrDamaged] or fs.ErrExist where one applies.
//
// A line without a "sum" is taken on trust, so an export can be mended by hand.
func Import(ctx context.Context, into storage.Backend, export io.Reader) (Report, error) {
	text := bufio.NewReaderSize(wire.Text(export), maxHeader)
	head, err := readHeader(text)
	if err != nil {
		return Report{}, err
	}
	im := importer{lines: bufio.NewScanner(text), line: 1, seen: map[snapshotKey]bool{}}
	im.lines.Buffer(nil, maxLine)
	err = into.Fill(ctx, head, func(yield func(storage.Entry, error) bool) {
		for {
			e, err := im.next()
			if errors.Is(err, errEnd) || !yield(e, err) || err != nil {
				return
			}
		}
	})
	if err != nil {
		return Report{}, err
	}
	im.report.Stores = len(im.chain)
	return im.report, nil
}

func readHeader(text *bufio.Reader) (storage.Head, error) {
	line, err := text.ReadSlice('\n')
	if err != nil && !errors.Is(err, io.EOF) && !errors.Is(err, bufio.ErrBufferFull) {
		return storage.Head{}, fmt.Errorf("journal: cannot read the export: %w", err)
	}
	var h headerLine
	switch {
	case json.Unmarshal(line, &h) != nil || h.Type != "pawl-export" || h.Format < 1 || max(h.Last, h.Highest) > wire.MaxNumber:
		return storage.Head{}, fault.Errorf(storage.ErrForeign, "journal: the input is not a Pawl export: its first line is not an export's header")
	case h.Format > exportVersion:
		return storage.Head{}, fault.Errorf(storage.ErrNewer,
			"journal: the export has format version %d, and this program reads up to version %d: use a newer program", h.Format, exportVersion)
	case h.Masked:
		return storage.Head{}, ErrMasked
	}
	return storage.Head{Last: h.Last, Highest: h.Highest}, nil
}

type snapshotKey struct {
	store string
	id    storage.SnapshotID
}

type importer struct {
	lines  *bufio.Scanner
	line   int
	ended  bool
	last   uint64
	chain  chain
	seen   map[snapshotKey]bool
	report Report
}

var errEnd = errors.New("the export has ended")

// next returns the next entry, or errEnd after the last of a complete export.
func (im *importer) next() (storage.Entry, error) {
	for im.lines.Scan() {
		im.line++
		line := bytes.TrimSpace(im.lines.Bytes())
		if len(line) == 0 {
			continue
		}
		e, err := im.parse(line)
		switch {
		case errors.Is(err, ErrMasked):
			return e, err
		case err != nil:
			return e, fault.Errorf(storage.ErrDamaged, "journal: line %d of the export: %s", im.line, wire.Explain(err))
		case !im.ended:
			return e, nil
		}
	}
	switch err := im.lines.Err(); {
	case errors.Is(err, bufio.ErrTooLong):
		return storage.Entry{}, fault.Errorf(storage.ErrDamaged, "journal: line %d of the export is over the limit of %d bytes", im.line+1, maxLine)
	case err != nil:
		return storage.Entry{}, fmt.Errorf("journal: cannot read the export: %w", err)
	case !im.ended:
		return storage.Entry{}, fault.Errorf(storage.ErrDamaged, "journal: the export is cut short after line %d: export again", im.line)
	}
	return storage.Entry{}, errEnd
}

func (im *importer) parse(line []byte) (storage.Entry, error) {
	if !utf8.Valid(line) {
		return storage.Entry{}, errors.New("it is not UTF-8: save the file as UTF-8")
	}
	var kind struct {
		Type string
		Time json.RawMessage
	}
	switch err := json.Unmarshal(line, &kind); {
	case err != nil:
		return storage.Entry{}, err
	case kind.Time != nil && new(time.Time).UnmarshalJSON(kind.Time) != nil:
		return storage.Entry{}, errors.New(`its "time" is not in RFC 3339 form: write it as "2026-03-01T14:30:00Z" or "2026-03-01T14:30:00+01:00"`)
	case im.ended:
		return storage.Entry{}, errors.New("it comes after the end line")
	case kind.Type == "snapshot":
		s, err := im.snapshot(line)
		return storage.Entry{Snapshot: &s}, err
	case kind.Type == "command":
		r, err := im.command(line)
		return storage.Entry{Record: &r}, err
	case kind.Type != "end":
		return storage.Entry{}, fmt.Errorf("its type %.40q is unknown", kind.Type)
	}
	var end endLine
	err := wire.Decode(line, &end)
	if im.ended = true; err == nil && (end.Snapshots != im.report.Snapshots || end.Commands != im.report.Commands) {
		err = fmt.Errorf("it counts %d snapshots and %d commands, but there are %d and %d",
			end.Snapshots, end.Commands, im.report.Snapshots, im.report.Commands)
	}
	return storage.Entry{}, err
}

func (im *importer) snapshot(line []byte) (s storage.Snapshot, err error) {
	var l snapshotLine
	if err := wire.Decode(line, &l); err != nil {
		return s, err
	}
	if s, err = l.Stored(); err != nil {
		return s, err
	}
	key := snapshotKey{s.Store, s.SnapshotID}
	if im.seen[key] {
		return s, errors.New("it repeats an earlier snapshot")
	}
	im.seen[key] = true
	im.chain.addSnapshot(&s)
	im.report.Snapshots++
	im.report.count(&s.Payload, false)
	return s, l.confirm(s.Sum)
}

func (im *importer) command(line []byte) (r storage.Record, err error) {
	var l commandLine
	if err := wire.Decode(line, &l); err != nil {
		return r, err
	}
	if r, err = l.Stored(); err != nil {
		return r, err
	}
	if r.Seq <= im.last {
		return r, fmt.Errorf("seq %d comes after seq %d", r.Seq, im.last)
	}
	if im.chain[r.Store] == nil {
		return r, fmt.Errorf("no line before it has a snapshot of store %.80q: check the store's name, here and in its snapshots", r.Store)
	}
	if im.chain.check(&r) != nil {
		return r, fmt.Errorf("the command or snapshot of store %.80q that it follows, at seq %d, is missing: put that line back", r.Store, r.Prev)
	}
	im.last, im.chain.of(r.Store).last = r.Seq, r.Seq
	im.report.Commands++
	im.report.count(&r.Payload, false)
	return r, l.confirm(r.Sum)
}

func (p proof) confirm(sum uint32) error {
	switch {
	case p.Masked:
		return ErrMasked
	case p.Sum != nil && *p.Sum != sum:
		return errors.New("it does not match its checksum, which also covers the order and spelling of the keys in its data: " +
			`use the export as it was written, or if the line was edited or reformatted on purpose, remove its "sum"`)
	}
	return nil
}
