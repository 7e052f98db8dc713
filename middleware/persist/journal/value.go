package journal

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/pawl/pawl/internal/value"
	"github.com/pawl/pawl/middleware/persist/internal/fault"
	"github.com/pawl/pawl/middleware/persist/internal/seal"
	"github.com/pawl/pawl/middleware/persist/storage"
)

// Value is a command's payload or a state.
type Value struct {
	// JSON is always valid. For another codec it is a string, of the data in base64.
	// For a Locked value it is the string "[encrypted]".
	JSON   json.RawMessage
	Codec  string // empty for JSON
	Masked bool   // secrets were replaced by "[secret]"
	Locked bool   // it is encrypted, and the reader has no keys
}

func valueOf(p *storage.Payload, masked bool) Value {
	v := Value{JSON: p.Data, Codec: p.Codec, Masked: masked, Locked: p.Key != ""}
	switch {
	case v.Locked:
		v.JSON = value.JSON("[encrypted]")
	case p.Codec != "":
		v.JSON = value.JSON(p.Data)
	}
	return v
}

// lens checks, decrypts and masks the payloads of one view.
type lens struct {
	*Reader
	view   storage.View
	newest map[string]map[string]json.RawMessage // by store, then command; "" is the state
	parsed map[string]value.Secrets
}

func (r *Reader) lens(v storage.View) *lens {
	return &lens{r, v, map[string]map[string]json.RawMessage{}, map[string]value.Secrets{}}
}

var errChecksum = fault.Errorf(storage.ErrDamaged, "it does not match its checksum: restore a backup, or salvage the rest")

// record makes rec's payload fit to be shown, and reports whether it masked any.
func (l *lens) record(rec *storage.Record) (masked bool, err error) {
	name := rec.Name
	if rec.IsState {
		name = ""
	}
	if err = errChecksum; rec.Sum == rec.Checksum() {
		masked, err = l.payload(&rec.Payload, seal.OfRecord(rec), name)
	}
	if err != nil {
		return false, fmt.Errorf("journal: command %q of store %q at seq %d: %w", rec.Name, rec.Store, rec.Seq, err)
	}
	return masked, nil
}

// snapshot is record for a snapshot.
func (l *lens) snapshot(s *storage.Snapshot) (masked bool, err error) {
	if err = errChecksum; s.Sum == s.Checksum() {
		masked, err = l.payload(&s.Payload, seal.OfSnapshot(s), "")
	}
	if err != nil {
		return false, fmt.Errorf("journal: the snapshot of store %q at seq %d: %w", s.Store, s.Seq, err)
	}
	return masked, nil
}

func (l *lens) payload(p *storage.Payload, at seal.Place, name string) (masked bool, err error) {
	if p.Key != "" && l.ring == nil {
		return false, nil
	}
	if err := l.ring.Open(p, at); err != nil {
		return false, err
	}
	if p.Codec == "" && !json.Valid(p.Data) {
		return false, fault.Errorf(storage.ErrDamaged, "it is not valid JSON: restore a backup, or salvage the rest")
	}
	if l.reveal {
		return false, nil
	}
	// A field that the app has tagged since is as secret in the old data.
	newest, err := l.secretsNow(at.Store)
	if err != nil {
		return false, err
	}
	plain, places := p.Data, []string{p.Secrets}
	if now := string(newest[name]); now != p.Secrets {
		places = append(places, now)
	}
	for _, text := range places {
		switch {
		case text == "":
		case p.Codec != "":
			p.Codec, p.Data = "", value.JSON(value.Masked)
			return true, nil
		default:
			if p.Data, err = l.mask(text, p.Data); err != nil {
				return false, errSecrets(err)
			}
		}
	}
	return !bytes.Equal(plain, p.Data), nil
}

func (l *lens) mask(places string, data []byte) ([]byte, error) {
	secrets, ok := l.parsed[places]
	if !ok {
		if err := json.Unmarshal([]byte(places), &secrets); err != nil {
			return nil, err
		}
		l.parsed[places] = secrets
	}
	masked, err := secrets.Mask(data)
	if err == nil && !bytes.Contains(masked, []byte(value.Masked)) {
		return data, nil // Mask may respell keys, which a faithful export must not
	}
	return masked, err
}

func (l *lens) secretsNow(store string) (map[string]json.RawMessage, error) {
	if places, ok := l.newest[store]; ok {
		return places, nil
	}
	all, err := l.view.Snapshots(store)
	if err != nil {
		return nil, err
	}
	var places map[string]json.RawMessage
	if len(all) > 0 {
		s := &all[len(all)-1]
		if s.CommandSecrets != "" {
			if err := json.Unmarshal([]byte(s.CommandSecrets), &places); err != nil {
				return nil, errSecrets(err)
			}
		}
		if places == nil {
			places = map[string]json.RawMessage{}
		}
		places[""] = json.RawMessage(s.Secrets)
	}
	l.newest[store] = places
	return places, nil
}

func errSecrets(cause error) error {
	return fault.Errorf(storage.ErrDamaged, "the list of its secrets is unreadable, so it cannot be masked: %w", cause)
}

func isDamage(err error) bool { return errors.Is(err, storage.ErrDamaged) }
