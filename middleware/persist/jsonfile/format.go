package jsonfile

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"time"
	"unicode/utf8"

	"github.com/pawl/pawl/middleware/persist/internal/fault"
	"github.com/pawl/pawl/middleware/persist/internal/table"
	"github.com/pawl/pawl/middleware/persist/internal/wire"
	"github.com/pawl/pawl/middleware/persist/storage"
)

const (
	formatVersion = 1
	maxSize       = storage.MaxStateSize
)

func errTooLarge(size int64) error {
	return fmt.Errorf("%d bytes is past the limit of %d for a JSON file: use the SQLite back end", size, maxSize)
}

// document is the file. It has no checksums, since people edit it.
type document struct {
	Pawl     int                `json:"pawl"`
	Last     uint64             `json:"last,omitempty"`
	Highest  uint64             `json:"highest,omitempty"`
	Stores   map[string]section `json:"stores"`
	Commands []wire.Record      `json:"commands,omitempty"`
}

// section is a store's newest snapshot, and any before it.
type section struct {
	wire.Snapshot
	Older []wire.Snapshot `json:"older,omitempty"`
}

func format(data table.Data) ([]byte, error) {
	doc := document{Pawl: formatVersion, Last: data.Position.Last, Highest: data.Position.Highest, Stores: map[string]section{}}
	for name, snapshots := range data.Saved {
		var all []wire.Snapshot
		for i := range snapshots {
			s := wire.FromSnapshot(&snapshots[i])
			s.Store = ""
			keepReadable(&s.Payload)
			all = append(all, s)
		}
		doc.Stores[name] = section{all[len(all)-1], all[:len(all)-1]}
	}
	for i := range data.Log {
		doc.Commands = append(doc.Commands, wire.FromRecord(&data.Log[i]))
		keepReadable(&doc.Commands[i].Payload)
	}
	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	if err := encoder.Encode(doc); err != nil {
		return nil, err
	}
	if text.Len() > maxSize {
		return nil, errTooLarge(int64(text.Len()))
	}
	return text.Bytes(), nil
}

// keepReadable puts data in base64 if parse would take it for a slip of the hand,
// as it would a json.RawMessage with a repeated key.
func keepReadable(p *wire.Payload) {
	for _, text := range []*json.RawMessage{&p.State, &p.Command} {
		if _, repeated := repeatedKey(*text); repeated {
			p.Base64, *text = *text, nil
		}
	}
}

// parse reads a file. A store without a time gets that of the file.
func parse(raw []byte, modified time.Time) (table.Data, error) {
	text, err := io.ReadAll(wire.Text(bytes.NewReader(raw)))
	if err != nil {
		return table.Data{}, err
	}
	if err := checkText(text); err != nil {
		return table.Data{}, err
	}
	var doc document
	if err := wire.Decode(text, &doc); err != nil {
		if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
			return table.Data{}, faultAt(text, int(wrong.Offset)-1, wire.Explain(err))
		}
		if wrong, ok := errors.AsType[*time.ParseError](err); ok {
			return table.Data{}, faultAt(text, 1+bytes.Index(text, []byte(`"`+wrong.Value+`"`)), "a time must be written like 2006-01-02T15:04:05Z")
		}
		return table.Data{}, fault.Errorf(storage.ErrDamaged, "%s: correct the file", wire.Explain(err))
	}
	data, err := doc.data(modified)
	if err != nil {
		return table.Data{}, fault.Errorf(storage.ErrDamaged, "%w: correct the file", err)
	}
	return data, nil
}

// checkText returns nil if text is sound JSON, in a format that this code reads.
func checkText(text []byte) error {
	foreign := fault.Errorf(storage.ErrForeign, `it is not a Pawl JSON file, which is an object with "pawl": %d: check the path`, formatVersion)
	switch start := bytes.TrimSpace(text); {
	case len(start) == 0:
		return fault.Errorf(storage.ErrDamaged, "it is empty: restore a backup, or delete it to start afresh")
	case start[0] != '{' && !bytes.Contains(start[:min(len(start), 1024)], []byte(`"pawl"`)):
		return foreign
	}
	for i := 0; i < len(text); {
		r, size := utf8.DecodeRune(text[i:])
		if r == utf8.RuneError && size == 1 {
			return faultAt(text, i, "the text is not UTF-8 or UTF-16, so save it as one of them")
		}
		i += size
	}
	var header struct{ Pawl int }
	err := json.Unmarshal(text, &header)
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return faultAt(text, int(syntax.Offset)-1, syntax.Error())
	}
	switch {
	case err == nil && header.Pawl < 1: // the caller finds the place of one that is no integer
		return foreign
	case header.Pawl > formatVersion:
		return fault.Errorf(storage.ErrNewer, "it has format version %d, and this program reads up to version %d: use a newer program", header.Pawl, formatVersion)
	}
	if offset, repeated := repeatedKey(text); repeated {
		return faultAt(text, offset, "this key is already in its object, and one of the two would be lost")
	}
	return nil
}

// faultAt describes a fault at a byte of text, in the line and column of an editor.
func faultAt(text []byte, offset int, what string) error {
	before := bytes.ReplaceAll(text[:min(max(offset, 0), len(text))], []byte("\r\n"), []byte("\n"))
	line := 1 + bytes.Count(before, []byte("\n")) + bytes.Count(before, []byte("\r"))
	column := 1 + utf8.RuneCount(before[bytes.LastIndexAny(before, "\r\n")+1:])
	return fault.Errorf(storage.ErrDamaged, "line %d, column %d: %s: correct the file", line, column, what)
}

// repeatedKey finds the first key that valid JSON has twice in one object.
func repeatedKey(text []byte) (offset int, found bool) {
	var objects []map[string]bool
	start, end := 0, 0 // of the last string
	for i := 0; i < len(text); i++ {
		switch text[i] {
		case '{':
			objects = append(objects, map[string]bool{})
		case '}':
			objects = objects[:len(objects)-1]
		case '"':
			for start, i = i, i+1; text[i] != '"'; i++ {
				if text[i] == '\\' {
					i++
				}
			}
			end = i + 1
		case ':':
			var key string
			_ = json.Unmarshal(text[start:end], &key) // it is a valid string
			keys := objects[len(objects)-1]
			if keys[key] {
				return start, true
			}
			keys[key] = true
		}
	}
	return 0, false
}

func (doc *document) data(modified time.Time) (data table.Data, err error) {
	if doc.Stores == nil {
		return data, errors.New(`"stores" is missing`)
	}
	if max(doc.Last, doc.Highest) > wire.MaxNumber {
		return data, errors.New(`"last" or "highest" is out of range`)
	}
	data.Raise(storage.Head{Last: doc.Last, Highest: doc.Highest})
	for _, name := range slices.Sorted(maps.Keys(doc.Stores)) {
		var before storage.SnapshotID
		for i, w := range append(doc.Stores[name].Older, doc.Stores[name].Snapshot) {
			if w.Store = name; w.Time.IsZero() {
				w.Time = modified
			}
			s, err := w.Stored()
			if err == nil && i > 0 && s.Compare(before) <= 0 {
				err = errors.New(`its snapshots are not in order of "seq"`)
			}
			if err != nil {
				return data, fmt.Errorf("store %q: %w", name, err)
			}
			before = s.SnapshotID
			data.Add(storage.Entry{Snapshot: &s})
		}
	}
	for i := range doc.Commands {
		r, err := doc.Commands[i].Stored()
		if err == nil && i > 0 && r.Seq <= doc.Commands[i-1].Seq {
			err = errors.New("it is out of order")
		}
		if err != nil {
			return data, fmt.Errorf("the command at seq %d: %w", r.Seq, err)
		}
		data.Add(storage.Entry{Record: &r})
	}
	return data, nil
}
