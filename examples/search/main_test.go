package main

import (
	"log"
	"strings"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func TestRun(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var out strings.Builder
		require.NoError(t, run(strings.NewReader("é\n\nPea\n"), log.New(&out, "", 0)))
		assert.Equal(t, `"": idle
"é": loading
"é": aborted
"P": loading
"Pe": loading
"Pea": loading
  index: asked for "Pea"
"Pea": 2 found [peach pear]
`, out.String())
	})
}
