// Package seal encrypts payloads with AES-256-GCM.
//
// One GCM key is good for 2^32 random nonces, which a busy journal could use up
// in a day. So data is sealed under subkeys, each derived from the user's key and
// a random salt that is stored with the data.
package seal

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/hkdf"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/pawl/pawl/middleware/persist/internal/fault"
	"github.com/pawl/pawl/middleware/persist/storage"
)

const (
	keySize      = 32
	saltSize     = 16
	sealsPerSalt = 1 << 28
)

// Ring is a key to seal with, and others that only open. The nil Ring has none.
type Ring struct {
	current string
	keys    map[string][]byte

	mu             sync.Mutex
	sealer, opener subkey
	seals          int
}

type subkey struct {
	id   string
	salt [saltSize]byte
	aead cipher.AEAD
}

// NewRing returns a ring that seals with the first key, or nil if there is none.
func NewRing(keys ...[]byte) (*Ring, error) {
	if len(keys) == 0 {
		return nil, nil
	}
	r := &Ring{keys: map[string][]byte{}}
	for _, key := range slices.Backward(keys) {
		if len(key) != keySize {
			return nil, fault.Errorf(storage.ErrKey, "the key is %d bytes long: use %d random bytes", len(key), keySize)
		}
		id, err := hkdf.Key(sha256.New, key, nil, "pawl key id", 8)
		if err != nil {
			return nil, err
		}
		r.current = hex.EncodeToString(id)
		r.keys[r.current] = slices.Clone(key)
	}
	return r, nil
}

// Current returns the ID of the key that seals, which is empty for the nil Ring.
func (r *Ring) Current() string {
	if r == nil {
		return ""
	}
	return r.current
}

// Has returns nil if r can open what has the key ID, and otherwise says why not.
func (r *Ring) Has(id string) error {
	switch {
	case id == "":
		return nil
	case r == nil:
		return fault.Errorf(storage.ErrKey, "it is encrypted, and no key was given: give the key with ID %q", id)
	case r.keys[id] == nil:
		return fault.Errorf(storage.ErrKey, "wrong key: it is encrypted with the key with ID %q, and the key given has ID %q", id, r.current)
	}
	return nil
}

// Place is where a payload belongs. Sealed data opens nowhere else.
type Place struct {
	Store   string
	Name    string // empty for a snapshot
	Seq     uint64
	Version int
}

// OfRecord returns the place of a record's payload.
func OfRecord(r *storage.Record) Place { return Place{r.Store, r.Name, r.Seq, r.Version} }

// OfSnapshot returns the place of a snapshot's payload.
func OfSnapshot(s *storage.Snapshot) Place { return Place{s.Store, "", s.Seq, s.Version} }

func (p Place) bytes() []byte {
	return fmt.Appendf(nil, "%s\x00%s\x00%d\x00%d", p.Store, p.Name, p.Seq, p.Version)
}

// Seal encrypts p in place, unless r is nil.
func (r *Ring) Seal(p *storage.Payload, at Place) error {
	if r == nil {
		return nil
	}
	r.mu.Lock()
	var err error
	if r.sealer.aead == nil || r.seals == sealsPerSalt {
		var salt [saltSize]byte
		_, _ = rand.Read(salt[:]) // it never fails
		r.sealer, err = r.derive(r.current, salt)
		r.seals = 0
	}
	r.seals++
	k := r.sealer
	r.mu.Unlock()
	if err != nil {
		return err
	}
	out := append(make([]byte, 0, saltSize+len(p.Data)+k.aead.Overhead()), k.salt[:]...)
	p.Key, p.Data = k.id, k.aead.Seal(out, nil, p.Data, at.bytes())
	return nil
}

// Open decrypts p in place, if it is encrypted. The old Data is not written to.
func (r *Ring) Open(p *storage.Payload, at Place) error {
	if err := r.Has(p.Key); err != nil || p.Key == "" {
		return err
	}
	if len(p.Data) < saltSize {
		return errAltered
	}
	salt := [saltSize]byte(p.Data)
	r.mu.Lock()
	var err error
	if r.opener.id != p.Key || r.opener.salt != salt {
		r.opener, err = r.derive(p.Key, salt)
	}
	k := r.opener
	r.mu.Unlock()
	if err != nil {
		return err
	}
	plain, err := k.aead.Open(nil, nil, p.Data[saltSize:], at.bytes())
	if err != nil {
		return errAltered
	}
	p.Key, p.Data = "", plain
	return nil
}

var errAltered = fault.Errorf(storage.ErrDamaged, "the key is right, but the encrypted data has been altered: restore a backup")

func (r *Ring) derive(id string, salt [saltSize]byte) (subkey, error) {
	key, err := hkdf.Key(sha256.New, r.keys[id], salt[:], "pawl data", keySize)
	block, blockErr := aes.NewCipher(key)
	if err = errors.Join(err, blockErr); err != nil {
		return subkey{}, err
	}
	aead, err := cipher.NewGCMWithRandomNonce(block)
	if err != nil {
		return subkey{}, err
	}
	return subkey{id, salt, aead}, nil
}
