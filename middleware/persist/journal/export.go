package journal

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"github.com/pawl/pawl/middleware/persist/internal/wire"
	"github.com/pawl/pawl/middleware/persist/storage"
)

const exportVersion = 1

// The lines of an export, in their order.
type (
	headerLine struct {
		Type    string `json:"type"` // "pawl-export"
		Format  int    `json:"format"`
		Masked  bool   `json:"masked"`
		Last    uint64 `json:"last"`
		Highest uint64 `json:"highest"`
	}
	snapshotLine struct {
		Type string `json:"type"` // "snapshot"
		wire.Snapshot
		proof
	}
	commandLine struct {
		Type string `json:"type"` // "command"
		wire.Record
		proof
	}
	endLine struct {
		Type      string `json:"type"` // "end"
		Snapshots int    `json:"snapshots"`
		Commands  int    `json:"commands"`
	}
)

// proof is a line's checksum, or else the mark that it was masked. Masked data
// has no checksum, against which guesses at the secret could be tested.
type proof struct {
	Sum    *uint32 `json:"sum,omitempty"`
	Masked bool    `json:"masked,omitempty"`
}

func prove(sum uint32, masked bool) proof {
	if masked {
		return proof{Masked: true}
	}
	return proof{Sum: &sum}
}

// Export writes everything, as it is at one moment, as JSON Lines for [Import].
// It stops at the first damage, and what it has written then cannot be imported.
//
// If it masks any secret, the first line says so, and Import refuses the export.
// A reader with keys writes the data decrypted; one without writes it encrypted,
// as it is stored.
func (r *Reader) Export(ctx context.Context, w io.Writer) (Report, error) {
	return r.export(ctx, w, false)
}

// Salvage is [Reader.Export] for damaged data. It leaves out what is damaged, and
// the commands that depend on it, and lists each run of them in the report. It
// reads on past a part that cannot be read. A store may so go back to an earlier
// state, and keep only its half of a commit to several stores.
func (r *Reader) Salvage(ctx context.Context, w io.Writer) (Report, error) {
	return r.export(ctx, w, true)
}

func (r *Reader) export(ctx context.Context, w io.Writer, salvage bool) (Report, error) {
	var report Report
	buffer := bufio.NewWriter(w)
	encoder := json.NewEncoder(buffer)
	encoder.SetEscapeHTML(false) // which would change the data
	failed := func(err error) error {
		if err != nil {
			return fmt.Errorf("journal: cannot write the export: %w", err)
		}
		return nil
	}
	err := r.source.View(ctx, func(v storage.View) error {
		all := walk{lens: r.lens(v), report: &report, strict: !salvage, progress: r.progress}
		head, err := v.Head()
		if err = all.damage(err); err != nil {
			return err
		}
		masks, err := r.masksAny(ctx, v)
		if err != nil {
			return err
		}
		if err := encoder.Encode(headerLine{"pawl-export", exportVersion, masks, head.Last, head.Highest}); err != nil {
			return failed(err)
		}
		err = all.run(ctx, func(e storage.Entry, masked bool) error {
			if e.Record != nil {
				return failed(encoder.Encode(commandLine{"command", wire.FromRecord(e.Record), prove(e.Record.Checksum(), masked)}))
			}
			return failed(encoder.Encode(snapshotLine{"snapshot", wire.FromSnapshot(e.Snapshot), prove(e.Snapshot.Checksum(), masked)}))
		})
		if err != nil {
			return err
		}
		return failed(errors.Join(encoder.Encode(endLine{"end", report.Snapshots, report.Commands}), buffer.Flush()))
	})
	return report, err
}

// masksAny looks ahead, so that the first line can say whether anything is masked.
func (r *Reader) masksAny(ctx context.Context, v storage.View) (bool, error) {
	if r.reveal {
		return false, nil
	}
	found, report := errors.New("masked"), new(Report)
	all := walk{lens: r.lens(v), report: report, progress: func(uint64, uint64) {}}
	err := all.run(ctx, func(_ storage.Entry, masked bool) error {
		if masked {
			return found
		}
		return nil
	})
	if errors.Is(err, found) {
		return true, nil
	}
	return false, err
}
