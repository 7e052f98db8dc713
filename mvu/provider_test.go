package mvu_test

import (
	"bytes"
	"log/slog"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/mvu"
)

func TestFailuresAreNeverSilent(t *testing.T) {
	var log bytes.Buffer
	defer slog.SetDefault(slog.Default())
	slog.SetDefault(slog.New(slog.NewTextHandler(&log, nil)))

	for _, p := range []*mvu.Provider{mvu.NewProvider(), mvu.NewProvider(mvu.OnError(func(error) { panic("broken handler") }))} {
		log.Reset()
		p.Report(errBoom)
		require.NoError(t, p.Close())
		assert.Contains(t, log.String(), "boom")
	}
	assert.Contains(t, log.String(), "broken handler")
}
