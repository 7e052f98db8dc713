package devtools_test

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/devtools"
	"github.com/pawl/pawl/devtools/testdata/shop"
	"github.com/pawl/pawl/middleware/persist/journal"
	"github.com/pawl/pawl/mvu"
)

// The tests are added to package shop through an overlay, and run by the go command.
func TestWrittenTestsCompileAndRun(t *testing.T) {
	a := newApp(t, devtools.NewRecorder()).tour()
	a.send(shop.Login{Token: token}, shop.Crash{}) // 13 and 14
	file := imported(t, a.log)
	cases := []struct {
		log  *devtools.Log
		open func(*mvu.Provider) error
		opts devtools.TestOptions
		want string
	}{
		{file, shop.Open, devtools.TestOptions{Name: "TestWhole", To: 13}, "PASS"},
		{a.log, shop.Open, devtools.TestOptions{Name: "TestEndsInACommit", From: 5, To: 6}, "PASS"},
		{file, shop.Open, devtools.TestOptions{Name: "TestBeginsInACommit", From: 7, To: 12}, "PASS"},
		{openJournal(t, touredJournal(t, journal.Options{})), shop.Open, devtools.TestOptions{}, "PASS"},
		{openJournal(t, touredJournal(t, journal.Options{Reveal: true})), shop.Open, devtools.TestOptions{Name: "TestRevealed"}, "PASS"},
		{file, shop.OpenWithBug, devtools.TestOptions{Name: "TestBeforeTheBug", To: 4}, "PASS"},
		{file, shop.OpenWithBug, devtools.TestOptions{Name: "TestTheBug", From: 4, To: 5}, "FAIL"},
		{file, shop.Open, devtools.TestOptions{Name: "TestThePanic", From: 14}, "FAIL"},
	}
	dir, err := filepath.Abs("testdata/shop")
	require.NoError(t, err)
	scratch, replace := t.TempDir(), map[string]string{}
	for i, c := range cases {
		var b bytes.Buffer
		require.NoError(t, devtools.WriteTest(t.Context(), &b, c.log, c.open, c.opts))
		assert.NotContains(t, b.String(), token)
		assert.NotContains(t, b.String(), "98765")
		name := fmt.Sprintf("written%d_test.go", i)
		replace[filepath.Join(dir, name)] = filepath.Join(scratch, name)
		require.NoError(t, os.WriteFile(filepath.Join(scratch, name), b.Bytes(), 0o600))
		t.Log(b.String())
	}
	overlay, err := json.Marshal(map[string]any{"Replace": replace})
	require.NoError(t, err)
	require.NoError(t, os.WriteFile(filepath.Join(scratch, "overlay.json"), overlay, 0o600))

	out, _ := exec.CommandContext(t.Context(), "go", "test", "-v", "-vet=off", "-overlay", filepath.Join(scratch, "overlay.json"), "./testdata/shop").CombinedOutput()
	for _, c := range cases {
		require.Contains(t, string(out), fmt.Sprintf("--- %s: %s ", c.want, cmp.Or(c.opts.Name, "TestRecording")), string(out))
	}
	assert.Contains(t, string(out), "Items[0].N")
	assert.Contains(t, string(out), "index out of range")
}

func TestWriteTestRefuses(t *testing.T) {
	log := newApp(t, devtools.NewRecorder()).tour().log
	write := func(open func(*mvu.Provider) error, opts devtools.TestOptions) error {
		return devtools.WriteTest(t.Context(), io.Discard, log, open, opts)
	}
	assert.ErrorContains(t, write(func(p *mvu.Provider) error { return shop.Open(p) }, devtools.TestOptions{}), "by name") //nolint:gocritic // a closure is the point
	assert.ErrorIs(t, write(shop.Open, devtools.TestOptions{Name: "Testing"}), devtools.ErrInvalid)
	assert.ErrorIs(t, write(shop.Open, devtools.TestOptions{From: 5, To: 4}), devtools.ErrInvalid)
	assert.ErrorIs(t, write(shop.Open, devtools.TestOptions{To: 99}), devtools.ErrNotKept)
	assert.ErrorIs(t, write(nil, devtools.TestOptions{}), devtools.ErrInvalid)
}
