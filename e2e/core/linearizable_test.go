// Package core_test checks the core with tools that are too heavy for its own module.
package core_test

import (
	"errors"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/anishathalye/porcupine"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"github.com/pawl/pawl/middleware"
	"github.com/pawl/pawl/middleware/persist"
	"github.com/pawl/pawl/middleware/persist/sqlite"
	"github.com/pawl/pawl/mvu"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// Register holds the last value written, and how often each writer has written.
type Register struct {
	Value  int
	Writes [64]int
}

// Swap writes New if the register holds Old.
type Swap struct {
	mvu.Cmd[Register]
	Writer, Old, New int
}

var errStale = errors.New("stale")

func swap(r Register, c Swap) (Register, error) {
	if r.Value != c.Old {
		return r, errStale
	}
	r.Value = c.New
	r.Writes[c.Writer]++
	return r, nil
}

// model takes a Swap with whether it succeeded, or nil with the value read.
var model = porcupine.Model{
	Init: func() any { return 0 },
	Step: func(state, input, output any) (bool, any) {
		c, isSwap := input.(Swap)
		switch {
		case !isSwap:
			return output == state, state
		case c.Old == state:
			return output == true, c.New
		}
		return output == false, state
	},
}

func TestHistoryIsLinearizable(t *testing.T) {
	db, err := sqlite.Open(filepath.Join(t.TempDir(), "register.db"))
	require.NoError(t, err)
	for name, route := range map[string]mvu.Option{
		"direct": mvu.Use(), "middleware": mvu.Use(middleware.Validate()), "journal": mvu.Use(persist.New(db)),
	} {
		t.Run(name, func(t *testing.T) {
			p := mvu.NewProvider(route)
			defer p.Close()
			store, err := mvu.NewStore(p, "register", Register{}, mvu.Try(swap))
			require.NoError(t, err)
			history := hammer(t, store)
			assert.Equal(t, porcupine.Ok, porcupine.CheckOperationsTimeout(model, history, time.Minute))
		})
	}
}

// hammer has 64 goroutines swap and then read, and returns what they saw.
func hammer(t *testing.T, store *mvu.Store[Register]) []porcupine.Operation {
	var clock atomic.Int64
	var histories [64][]porcupine.Operation
	// The check takes time exponential in the operations that overlap.
	turns := make(chan struct{}, 8)
	var wg sync.WaitGroup
	for writer := range histories {
		wg.Go(func() {
			random, writes := rand.New(rand.NewPCG(1, uint64(writer))), 0
			for range 20 {
				turns <- struct{}{}
				cmd := Swap{Writer: writer, Old: random.IntN(3), New: random.IntN(3)}
				began := clock.Add(1)
				err := mvu.Dispatch(store, cmd)
				swapped, reading := clock.Add(1), clock.Add(1)
				state := store.State()
				histories[writer] = append(histories[writer],
					porcupine.Operation{ClientId: writer, Input: cmd, Call: began, Output: err == nil, Return: swapped},
					porcupine.Operation{ClientId: writer, Call: reading, Output: state.Value, Return: clock.Add(1)})
				<-turns
				if err == nil {
					writes++
				} else {
					assert.ErrorIs(t, err, errStale)
				}
				assert.Equal(t, writes, state.Writes[writer], "a writer reads its own write")
			}
		})
	}
	wg.Wait()
	return slices.Concat(histories[:]...)
}
