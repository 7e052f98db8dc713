package main

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestVerifyListsEachFault(t *testing.T) {
	closedShop(t)
	assert.Equal(t, "app.db is sound: 2 stores, 4 snapshots, 5 commands.\n", pawl("verify", "app.db").ok(t))
	spoil(t, "apple", "appla")
	spoil(t, "pear", "peer")
	r := pawl("verify", "app.db")
	r.fails(t, exitDamaged, "2 faults")
	assert.Regexp(t, `^- .* at seq 1: .*checksum\n- .* at seq 3: .*checksum\n$`, r.out)
}
