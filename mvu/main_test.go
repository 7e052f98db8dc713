package mvu_test

import (
	"errors"
	"slices"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/internal/seeded"
	"github.com/pawl/pawl/mvu"
)

func TestMain(m *testing.M) { seeded.Main(m) }

type Counter struct{ N int }

type Add struct {
	mvu.Cmd[Counter]
	By int
}

// Take is rejected if it would make the counter negative.
type Take struct {
	mvu.Cmd[Counter]
	By int
}

// Start returns its effect from the reducer.
type Start struct {
	mvu.Cmd[Counter]
	Effect mvu.Effect[Counter]
}

// Misbehave runs a function inside the reducer, and then adds 1000.
type Misbehave struct {
	mvu.Cmd[Counter]
	Do func()
}

// Stray has no reducer.
type Stray struct{ mvu.Cmd[Counter] } //pawlvet:ignore on purpose

var (
	errOverdrawn = errors.New("overdrawn")
	errBoom      = errors.New("boom")
)

func add(s Counter, c Add) Counter { s.N += c.By; return s }

func take(s Counter, c Take) (Counter, error) {
	if c.By > s.N {
		return Counter{N: -1}, errOverdrawn
	}
	s.N -= c.By
	return s, nil
}

var counterReducer = mvu.Combine(
	mvu.On(add),
	mvu.Try(take),
	mvu.Update(func(s Counter, c Start) (Counter, mvu.Effect[Counter], error) { return s, c.Effect, nil }),
	mvu.On(func(s Counter, c Misbehave) Counter { c.Do(); s.N += 1000; return s }),
)

// newProvider returns a provider that must close cleanly, and report no error
// unless opts has an OnError.
func newProvider(t *testing.T, opts ...mvu.Option) *mvu.Provider {
	t.Helper()
	unexpected := mvu.OnError(func(err error) { t.Errorf("unexpected report: %v", err) })
	p := mvu.NewProvider(append([]mvu.Option{unexpected}, opts...)...)
	t.Cleanup(func() { assert.NoError(t, p.Close()) })
	return p
}

func newCounter(t *testing.T, p *mvu.Provider, name string, opts ...mvu.StoreOption[Counter]) *mvu.Store[Counter] {
	t.Helper()
	s, err := mvu.NewStore(p, name, Counter{}, append(opts, counterReducer)...)
	require.NoError(t, err)
	return s
}

// eachRoute runs a test on each way that a commit can take through the engine.
func eachRoute(t *testing.T, test func(t *testing.T, route mvu.Option)) {
	t.Helper()
	t.Run("direct", func(t *testing.T) { test(t, mvu.Use()) })
	t.Run("middleware", func(t *testing.T) { test(t, mvu.Use(around(nil))) })
	t.Run("outcome", func(t *testing.T) {
		test(t, mvu.Use(around(func(c *mvu.Call, next mvu.Handler) error {
			c.OnDone(func(*mvu.Call, error) {})
			return next(c)
		})))
	})
	t.Run("journal", func(t *testing.T) { test(t, mvu.Use(&journal{})) })
}

// around makes middleware of a function; nil passes everything on.
func around(fn func(c *mvu.Call, next mvu.Handler) error) mvu.Middleware {
	return mvu.MiddlewareFunc(func(next mvu.Handler) mvu.Handler {
		if fn == nil {
			return next
		}
		return func(c *mvu.Call) error { return fn(c, next) }
	})
}

// list is a slice that any goroutine may append to.
type list[T any] struct {
	mu    sync.Mutex
	items []T
}

func (l *list[T]) add(item T) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.items = append(l.items, item)
}

func (l *list[T]) get() []T {
	l.mu.Lock()
	defer l.mu.Unlock()
	return slices.Clone(l.items)
}

func record(s *mvu.Store[Counter]) *list[int] {
	seen := new(list[int])
	s.Subscribe(func(c Counter) { seen.add(c.N) })
	return seen
}

// journal keeps the Seqs of its entries in memory.
type journal struct {
	only    string       // if set, the one store that it records
	onWrite func() error // if set, is called before each write, and may fail it
	batches list[[]uint64]
}

func (*journal) Wrap(next mvu.Handler) mvu.Handler { return next }

func (j *journal) Prepare(calls []*mvu.Call) (any, error) {
	var seqs []uint64
	for _, c := range calls {
		if j.only == "" || j.only == c.Store() {
			seqs = append(seqs, c.Seq())
		}
	}
	if seqs == nil {
		return nil, nil
	}
	return seqs, nil
}

func (j *journal) Write(entries []any) error {
	if j.onWrite != nil {
		if err := j.onWrite(); err != nil {
			return err
		}
	}
	var batch []uint64
	for _, entry := range entries {
		batch = append(batch, entry.([]uint64)...)
	}
	j.batches.add(batch)
	return nil
}

// gatedJournal returns a journal whose every write waits for its result.
func gatedJournal() (*journal, chan<- error) {
	gate := make(chan error)
	return &journal{onWrite: func() error { return <-gate }}, gate
}

// start runs fn on a goroutine, and returns where its result will arrive.
func start(fn func() error) <-chan error {
	result := make(chan error, 1)
	go func() { result <- fn() }()
	return result
}
