package main

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestSnapshotSaysWhenItIsBehind(t *testing.T) {
	s := runningShop(t)
	r := pawl("snapshot", "app.db", "cart")
	assert.JSONEq(t, `{"Items":null}`, r.ok(t))
	assert.Contains(t, r.err, "without 4 later commands")
	assert.Contains(t, pawl("snapshot", "app.db", "cart", "--json").ok(t), `"later":4`)

	require.NoError(t, s.Close())
	assert.Equal(t, result{out: "{\n  \"Items\": [\n    \"plum\"\n  ]\n}\n"}, pawl("snapshot", "app.db", "cart"))
	r = pawl("snapshot", "app.db", "cart", "--at", "3")
	assert.JSONEq(t, `{"Items":null}`, r.ok(t))
	assert.Contains(t, r.err, "without 2 later commands")
	pawl("snapshot", "app.db", "crat").fails(t, exitFailed, "the journal has account, cart")
}

func TestTheOnlyStoreNeedsNoName(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "state.json", `{"pawl":1,"stores":{"n":{"seq":1,"state":9007199254740993}}}`)
	assert.Equal(t, "9007199254740993\n", pawl("snapshot", "state.json").ok(t))
}
