package main

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestStores(t *testing.T) {
	s := runningShop(t)
	assert.Regexp(t, `^STORE    SEQ  COMMANDS  REPLAY  CHANGED {14}FORMAT
account    2         1       1  [-\d]{10} [:\d]{8}  json
cart       5         4       4  [-\d]{10} [:\d]{8}  json
$`, pawl("stores", "app.db").ok(t))
	require.NoError(t, s.Close())
	assert.Regexp(t, `\n\{"store":"cart","seq":5,"time":"[^"]+Z","version":0,"commands":4,"replay":0,"snapshots":\[.*\{"seq":5,"version":0\}\]\}\n$`,
		pawl("stores", "app.db", "--json").ok(t))
}
