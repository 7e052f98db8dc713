package main

import (
	"bufio"
	"context"
	"encoding/json"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/pawl/pawl/middleware/persist/memory"
	"github.com/pawl/pawl/middleware/persist/storage"
	"github.com/pawl/pawl/mvu"
)

func TestLogFilters(t *testing.T) {
	runningShop(t)
	var third struct{ Time string }
	require.NoError(t, json.Unmarshal([]byte(pawl("log", "app.db", "--json", "--from", "3", "--to", "3").ok(t)), &third))
	for flags, want := range map[string][]int{
		"":                      {1, 2, 3, 4, 5},
		"-s cart":               {1, 3, 4, 5},
		"-c addItem":            {1, 3, 5},
		"-c nothing":            {},
		"--from 2 --to 4":       {2, 3, 4},
		"--from 010":            {},
		"--since " + third.Time: {3, 4, 5},
		"--until " + third.Time: {1, 2},
		"--since 1h":            {1, 2, 3, 4, 5},
		"-n 0":                  {},
		"-n 2 -c addItem":       {3, 5},
		"-n 1 -s account":       {2},
		"-n 2 --to 3":           {2, 3},
		"-n 99 --from 4":        {4, 5},
		"-f --to 2":             {1, 2},
	} {
		args := append([]string{"log", "app.db", "--json"}, strings.Fields(flags)...)
		assert.Equal(t, want, seqs(t, pawl(args...).ok(t)), flags)
	}
	pawl("log", "app.db", "-s", "crat").fails(t, exitFailed, `no store named "crat": the journal has account, cart`)
	assert.Contains(t, pawl("log", "app.db", "-c", "nothing").err, "No command matches")
}

func TestSecretsAreMaskedAndNumbersExact(t *testing.T) {
	closedShop(t)
	for _, line := range []string{"log app.db", "log app.db --json", "snapshot app.db account", "snapshot app.db account --json", "export app.db"} {
		for _, width := range []int{0, 40, 80} {
			masked := pawlOn(t.Context(), console{outColumns: width}, strings.Fields(line)...).ok(t)
			assert.Contains(t, masked, "9007199254740993", line)
			assert.Contains(t, masked, "[secret]", line)
			assert.NotContains(t, masked, secret, line)
		}
		assert.Contains(t, pawl(strings.Fields(line+" --reveal")...).ok(t), secret, line)
	}
}

func TestFollowShowsEachCommandAsItComes(t *testing.T) {
	s := runningShop(t)
	r, w := io.Pipe()
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	done := make(chan result)
	go func() { done <- pawlOn(ctx, console{out: w}, "log", "app.db", "-f", "-n", "1", "-s", "cart") }()
	lines := bufio.NewScanner(r)
	require.True(t, lines.Scan())
	assert.Contains(t, lines.Text(), "plum")
	for _, name := range []string{"fig", "kiwi"} {
		require.NoError(t, mvu.Dispatch(s.account, signIn{ID: 1}))
		require.NoError(t, mvu.Dispatch(s.cart, addItem{Name: name}))
		require.True(t, lines.Scan())
		assert.Contains(t, lines.Text(), name)
	}
	interrupt()
	assert.Equal(t, result{code: exitInterrupted}, <-done)
}

func TestLogShowsWhatPrecedesDamage(t *testing.T) {
	closedShop(t)
	spoil(t, "pear", "peer")
	r := pawl("log", "app.db")
	r.fails(t, exitDamaged, "seq 3")
	assert.Contains(t, r.out, "apple")
	assert.NotContains(t, r.out, "peer")
}

func TestStartOfLast(t *testing.T) {
	backend := memory.New()
	s := openShop(t, backend)
	var signIns []uint64
	for seq := uint64(1); seq <= 60; seq++ {
		if seq%7 < 2 {
			signIns = append(signIns, seq)
			require.NoError(t, mvu.Dispatch(s.account, signIn{}))
		} else {
			require.NoError(t, mvu.Dispatch(s.cart, empty{}))
		}
	}
	rapid.Check(t, func(r *rapid.T) {
		f := storage.Filter{Store: "account", From: rapid.Uint64Range(0, 70).Draw(r, "from"), To: rapid.Uint64Range(1, 60).Draw(r, "to")}
		n := rapid.IntRange(0, 20).Draw(r, "n")
		from := func(start uint64) []uint64 {
			return slices.DeleteFunc(slices.Clone(signIns), func(seq uint64) bool { return seq < start || seq > f.To })
		}
		start, err := startOfLast(t.Context(), backend, f, uint64(n))
		require.NoError(r, err)
		all := from(f.From)
		require.Equal(r, all[max(0, len(all)-n):], from(start))
	})
}
