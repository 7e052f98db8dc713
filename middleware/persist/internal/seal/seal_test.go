package seal

import (
	"bytes"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/middleware/persist/storage"
)

func sealed(t *testing.T, r *Ring, at Place) storage.Payload {
	p := storage.Payload{Data: []byte("plain")}
	require.NoError(t, r.Seal(&p, at))
	return p
}

func TestSealedDataOpensOnlyUnalteredAndInItsPlace(t *testing.T) {
	r, err := NewRing(bytes.Repeat([]byte{1}, keySize))
	require.NoError(t, err)
	at := Place{"store", "Name", 7, 1}
	p := sealed(t, r, at)

	for i := range p.Data {
		flipped, cut := storage.Payload{Key: p.Key, Data: slices.Clone(p.Data)}, storage.Payload{Key: p.Key, Data: p.Data[:i]}
		flipped.Data[i] ^= 1
		assert.ErrorIs(t, r.Open(&flipped, at), storage.ErrDamaged)
		assert.ErrorIs(t, r.Open(&cut, at), storage.ErrDamaged)
	}
	for _, elsewhere := range []Place{{"other", "Name", 7, 1}, {"store", "", 7, 1}, {"store", "Name", 8, 1}, {"store", "Name", 7, 2}} {
		assert.ErrorIs(t, r.Open(&p, elsewhere), storage.ErrDamaged)
	}
	require.NoError(t, r.Open(&p, at))
	assert.Equal(t, storage.Payload{Data: []byte("plain")}, p)
}

func TestASubkeyIsRetiredBeforeItsNoncesRunOut(t *testing.T) {
	r, err := NewRing(bytes.Repeat([]byte{1}, keySize))
	require.NoError(t, err)
	first := sealed(t, r, Place{})
	r.seals = sealsPerSalt
	second := sealed(t, r, Place{})

	assert.NotEqual(t, first.Data[:saltSize], second.Data[:saltSize])
	assert.NoError(t, r.Open(&first, Place{}))
	assert.NoError(t, r.Open(&second, Place{}))
}
