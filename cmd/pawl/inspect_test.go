package main

import (
	"bufio"
	"context"
	"io"
	"net"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"

	"github.com/pawl/pawl/devtools"
	"github.com/pawl/pawl/middleware/persist"
	"github.com/pawl/pawl/mvu"
)

// inspect runs the command until it has served its list, and returns that with its notes.
func inspect(t *testing.T, args ...string) (list, notes string) {
	t.Helper()
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	r, w := io.Pipe()
	ended := make(chan result, 1)
	go func() {
		ended <- pawlOn(ctx, console{out: w}, append([]string{"inspect"}, args...)...)
		_ = w.Close()
	}()
	url, err := bufio.NewReader(r).ReadString('\n')
	if err != nil {
		t.Fatal((<-ended).err)
	}
	response, err := http.Get(strings.TrimSpace(url) + "?api=list")
	require.NoError(t, err)
	body, err := io.ReadAll(response.Body)
	require.NoError(t, err)
	require.NoError(t, response.Body.Close())
	interrupt()
	end := <-ended
	assert.Equal(t, exitInterrupted, end.code)
	return string(body), end.err
}

func TestInspectOpensAJournalAndItsExports(t *testing.T) {
	runningShop(t)
	pawl("export", "app.db", "--reveal", "-o", "whole.jsonl").ok(t)
	wide, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(pawl("export", "app.db").ok(t))
	require.NoError(t, err)
	write(t, "wide.jsonl", wide)
	for _, file := range []string{"app.db", "whole.jsonl", "wide.jsonl"} {
		list, notes := inspect(t, file)
		assert.Contains(t, notes, "Showing 5 commands", file)
		assert.Contains(t, notes, "reducers", file)
		assert.Contains(t, list, "9007199254740993", file)
		assert.NotContains(t, list, secret, file)
	}
}

func TestInspectOpensARecording(t *testing.T) {
	t.Chdir(t.TempDir())
	rec := devtools.NewRecorder()
	s := shop{Provider: mvu.NewProvider(mvu.Use(rec))}
	defer s.Close()
	require.NoError(t, mvu.Dispatch(s.newCart(t, "cart"), addItem{Name: "apple"}))
	var export strings.Builder
	require.NoError(t, rec.Log().Export(t.Context(), &export))

	write(t, "bug.jsonl", export.String())
	list, _ := inspect(t, "bug.jsonl")
	assert.Contains(t, list, "apple")
	write(t, "half.jsonl", export.String()[:export.Len()/2])
	pawl("inspect", "half.jsonl").fails(t, exitDamaged, "cut short")
}

func TestInspectAnEncryptedJournal(t *testing.T) {
	closedShop(t, persist.Encrypt(key))
	list, notes := inspect(t, "app.db")
	assert.NotContains(t, list, "apple")
	assert.Contains(t, notes, "no key was given")
	write(t, "app.key", string(key))
	list, _ = inspect(t, "app.db", "--key-file", "app.key")
	assert.Contains(t, list, "apple")
}

func TestInspectRefuses(t *testing.T) {
	closedShop(t)
	write(t, "notes.txt", "some notes")
	pawl("inspect", "notes.txt").fails(t, exitFormat, "notes.txt")
	pawl("inspect", "none.db").fails(t, exitFailed, "none.db")
	pawl("inspect", "app.db", "--listen", "0.0.0.0:0").fails(t, exitUsage, "not a loopback address")

	taken, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	pawl("inspect", "app.db", "--listen", taken.Addr().String()).fails(t, exitFailed, "choose another")
	require.NoError(t, taken.Close())
}
