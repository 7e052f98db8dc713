package devtools_test

import (
	"fmt"
	"runtime"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/devtools"
	"github.com/pawl/pawl/devtools/testdata/shop"
	"github.com/pawl/pawl/mvu"
)

func TestCallSites(t *testing.T) {
	a := newApp(t, devtools.NewRecorder(devtools.CallSites()))
	_, file, line, _ := runtime.Caller(0)
	require.NoError(t, mvu.DispatchWait(t.Context(), a.cart, shop.Checkout{}))
	bothWays(t, a.log, func(t *testing.T, log *devtools.Log) {
		entries := all(log, devtools.Query{})
		assert.Equal(t, fmt.Sprintf("%s:%d", file, line+1), entries[0].Site)
		assert.Contains(t, entries[1].Site, "shop/shop.go:", "where the effect sent it")
	})
}
