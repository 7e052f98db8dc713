package main

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestRatiosAreTakenWithinARound(t *testing.T) {
	var rs results
	for _, ns := range [][2]float64{{10, 40}, {20, 50}, {40, 60}} {
		rs.addRound(fmt.Sprintf(`goos: linux
BenchmarkDispatch/1-observer/mutex 	 100	 %.2f ns/op	 0 B/op	 0 allocs/op
BenchmarkDispatch/1-observer/pawl  	 100	 %.2f ns/op	 1171 B/store	 8 B/op	 1 allocs/op
PASS`, ns[0], ns[1]))
	}
	rows := strings.Split(rs.table(), "\n")
	require.Len(t, rows, 4)
	assert.Equal(t, strings.Fields("Dispatch/1-observer mutex 20.0 1.0 0"), strings.Fields(rows[1]))
	assert.Equal(t, strings.Fields("pawl 50.0 2.5 1.5 to 4.0 1"), strings.Fields(rows[2]))
	assert.Contains(t, rs.chart(), `width="192.0"`)
	assert.Contains(t, rs.chart(), `>50</text>`)
}
