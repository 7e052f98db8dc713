package bench

import (
	"io"
	"os"
	"path/filepath"
	"testing"

	"go.uber.org/zap"
	"go.uber.org/zap/zapcore"

	"github.com/pawl/pawl/devtools"
	"github.com/pawl/pawl/middleware"
	"github.com/pawl/pawl/middleware/persist"
	"github.com/pawl/pawl/middleware/persist/sqlite"
	"github.com/pawl/pawl/mvu"
)

// BenchmarkSoak dispatches with the recorder, the log and a SQLite journal on, all
// with their defaults, and weighs the heap and the file after each tenth of the
// run. It is meant for -benchtime 10000000x.
func BenchmarkSoak(b *testing.B) {
	path := filepath.Join(b.TempDir(), "app.db")
	db, err := sqlite.Open(path)
	failOn(b, err)
	logger := zap.New(zapcore.NewCore(zapcore.NewJSONEncoder(zap.NewProductionEncoderConfig()), zapcore.AddSync(io.Discard), zap.InfoLevel))
	p := mvu.NewProvider(mvu.Use(devtools.NewRecorder(), middleware.Log(logger), persist.New(db)),
		mvu.OnError(func(err error) { b.Error(err) }))
	store, err := mvu.NewStore(p, "tally", tally{}, mvu.On(reduceTally))
	failOn(b, err)

	var heap, file [10]float64
	for tenth := range heap {
		shareWrites(b, 64, (b.N+tenth)/len(heap), func() error { return mvu.Dispatch(store, addTally{By: step}) })
		info, err := os.Stat(path)
		failOn(b, err)
		heap[tenth], file[tenth] = liveHeap()/1e6, float64(info.Size())/1e6
	}
	failOn(b, p.Close())
	checkTallies(b, store)
	b.Logf("heap, MB: %.1f\nfile, MB: %.1f", heap, file)
	// By a million commands the recorder is full.
	if b.N >= 10_000_000 && heap[9] > 1.1*heap[0] {
		b.Fatal("the heap has grown")
	}
}
