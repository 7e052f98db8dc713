package jetstream

import (
	"strings"
	"testing"

	"github.com/nats-io/nats.go"
	"github.com/stretchr/testify/assert"
)

func TestOpenRefusesBadArguments(t *testing.T) {
	nc := new(nats.Conn)
	for _, name := range []string{"", "a.b", "a b", "*", ">", "a/b", "é", "a\n", strings.Repeat("n", 129)} {
		_, err := Open(t.Context(), nc, name)
		assert.ErrorContains(t, err, "cannot name a journal", "%q", name)
	}
	_, err := OpenReader(t.Context(), nil, "a")
	assert.ErrorContains(t, err, "the connection is nil")
	_, err = Open(t.Context(), nc, "a", Replicas(6))
	assert.ErrorContains(t, err, "from 1 to 5")
	_, err = Open(t.Context(), nc, "a", nil, Timeout(0))
	assert.ErrorContains(t, err, "pass a positive duration")
}

func TestServerVersion(t *testing.T) {
	for _, version := range []string{"2.12.3", "2.14.0", "2.15.3", "2.100.0-beta", "3.0.0"} {
		assert.NoError(t, checkVersion(version))
	}
	for _, version := range []string{"2.12.1", "2.11.9", "2.9.10", "1.40.0", "unknown"} {
		assert.ErrorIs(t, checkVersion(version), ErrUnsuitable, version)
	}
}
