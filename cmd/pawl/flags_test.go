package main

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestParseTime(t *testing.T) {
	now := time.Date(2026, 3, 10, 12, 0, 0, 0, time.FixedZone("", 2*60*60))
	for text, want := range map[string]string{
		"90s":                         "2026-03-10T09:58:30Z",
		"7d":                          "2026-03-03T10:00:00Z",
		"9:30":                        "2026-03-10T07:30:00Z",
		"09:30:01.25":                 "2026-03-10T07:30:01.25Z",
		"2026-03-01":                  "2026-02-28T22:00:00Z",
		"2026-03-01 14:30":            "2026-03-01T12:30:00Z",
		"2026-03-01T14:30:00.5-01:00": "2026-03-01T15:30:00.5Z",
	} {
		got, err := parseTime(text, now)
		require.NoError(t, err, text)
		assert.Equal(t, want, got.UTC().Format(time.RFC3339Nano), text)
	}
	for _, text := range []string{"", "01/02/2026", "-1h", "15", "2026-02-30"} {
		_, err := parseTime(text, now)
		assert.Error(t, err, text)
	}
}
