package vet

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestImpureFunctions(t *testing.T) {
	for name, want := range map[string]fault{
		"time.Now":                     readsClock,
		"context.WithTimeoutCause":     readsClock,
		"math/rand.Intn":               drawsRandom,
		"crypto/rand.Text":             drawsRandom,
		"github.com/google/uuid.NewV7": drawsRandom,
		"net/http.Client.Do":           doesIO,
		"database/sql.DB.QueryContext": doesIO,
		"go.uber.org/zap.Logger.Info":  doesIO,
		"sync.WaitGroup.Go":            startsGoroutine,
	} {
		got, ok := impureFunctions(name)
		assert.True(t, ok, name)
		assert.Equal(t, want, got, name)
	}
	for _, name := range []string{
		"time.Date", "time.Time.After", "fmt.Sprintf", "fmt.Sscan", "math/rand.New", "math/rand/v2.NewPCG",
		"math/rand/v2.Rand.IntN", "os.IsNotExist", "net.ParseIP", "net/http.NewRequest", "net/http.StatusText",
		"github.com/google/uuid.NewSHA1",
	} {
		_, ok := impureFunctions(name)
		assert.False(t, ok, name)
	}
}
