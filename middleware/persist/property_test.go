package persist_test

import (
	"bytes"
	"errors"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/pawl/pawl/middleware/persist"
	"github.com/pawl/pawl/middleware/persist/journal"
	"github.com/pawl/pawl/middleware/persist/jsonfile"
	"github.com/pawl/pawl/middleware/persist/memory"
	"github.com/pawl/pawl/middleware/persist/sqlite"
	"github.com/pawl/pawl/middleware/persist/storage"
	"github.com/pawl/pawl/mvu"
	"github.com/pawl/pawl/mvu/immutable"
)

type (
	thing struct {
		Text  string
		Big   int64
		Real  float64
		Bytes []byte
		Tags  []string `json:",omitempty"`
		Maybe *uint64
		At    time.Time
	}
	attic struct {
		Things  []thing
		ByText  map[string]thing
		Sorted  immutable.Map[int64, thing]
		Product float64
	}
	stow struct {
		mvu.Cmd[attic]
		Thing thing
	}
	tidy struct{ mvu.Cmd[attic] }
)

var atticReducers = mvu.Combine(
	mvu.On(func(a attic, c stow) attic {
		byText := map[string]thing{c.Thing.Text[:len(c.Thing.Text)/2]: c.Thing} // which may cut a character in two
		maps.Copy(byText, a.ByText)
		return attic{append(slices.Clip(a.Things), c.Thing), byText, a.Sorted.Set(c.Thing.Big, c.Thing), (a.Product + 1) * c.Thing.Real}
	}),
	mvu.Try(func(a attic, _ tidy) (attic, error) {
		if len(a.Things) == 0 {
			return a, errTidy
		}
		return attic{a.Things[1:], map[string]thing{}, a.Sorted.Delete(a.Things[0].Big), 0}, nil
	}))

var errTidy = errors.New("already tidy")

var things = rapid.Custom(func(t *rapid.T) thing {
	texts := rapid.OneOf(rapid.StringN(0, 6, -1), rapid.SampledFrom([]string{"", "plain text", "\xff", "<\x00\u2028>"}))
	return thing{
		Text:  texts.Draw(t, "text"),
		Big:   rapid.Int64().Draw(t, "big"),
		Real:  rapid.OneOf(rapid.Float64(), rapid.SampledFrom([]float64{0.1, 1e300, -2, 3, math.NaN()})).Draw(t, "real"),
		Bytes: rapid.SampledFrom([][]byte{nil, {}, {0, 255}}).Draw(t, "bytes"),
		Tags:  rapid.SampledFrom([][]string{nil, {}, {""}}).Draw(t, "tags"),
		Maybe: rapid.Ptr(rapid.Uint64(), true).Draw(t, "maybe"),
		At:    time.Unix(0, rapid.Int64().Draw(t, "at")).UTC(),
	}
})

// Each new run is on a back end of a random kind, filled from an export of the last.
// An export of a running app has just what a crash would leave.
func TestWhatIsReopenedEqualsWhatWasLive(t *testing.T) {
	root := t.TempDir()
	rapid.Check(t, func(t *rapid.T) {
		opts := []persist.Option{
			persist.SnapshotEvery(rapid.IntRange(1, 9).Draw(t, "every")),
			persist.KeepHistory(rapid.IntRange(0, 9).Draw(t, "keep"), 1<<20),
		}
		if rapid.Bool().Draw(t, "encrypt") {
			opts = append(opts, persist.Encrypt(keyA))
		}
		var (
			p      *mvu.Provider
			db     storage.Backend
			stores [2]*mvu.Store[attic]
			live   [2]attic
		)
		openStore := func(i int) {
			var err error
			stores[i], err = mvu.NewStore(p, string(rune('a'+i)), attic{}, atticReducers)
			require.NoError(t, err)
			got, want := stores[i].State(), live[i]
			require.Equal(t, maps.Collect(want.Sorted.All()), maps.Collect(got.Sorted.All()))
			got.Sorted = want.Sorted // whose tree may have another shape
			require.Equal(t, want, got)
		}
		run := func(backend storage.Backend) {
			db = backend
			p = mvu.NewProvider(mvu.Use(persist.New(db, opts...)), mvu.OnError(func(err error) { assert.NoError(t, err) }))
			openStore(0)
			openStore(1)
		}
		run(memory.New())
		defer func() { assert.NoError(t, p.Close()) }()

		for range rapid.IntRange(1, 30).Draw(t, "steps") {
			i := rapid.IntRange(0, 1).Draw(t, "store")
			var err error
			switch rapid.SampledFrom([]string{"stow", "stow", "stow", "both", "both", "tidy", "set", "reopen", "restart"}).Draw(t, "step") {
			case "stow":
				err = mvu.Dispatch(stores[i], stow{Thing: things.Draw(t, "thing")})
			case "both":
				err = mvu.DispatchAll(t.Context(), mvu.To(stores[i], stow{Thing: things.Draw(t, "thing")}), mvu.To(stores[1-i], tidy{}))
			case "tidy":
				err = mvu.Dispatch(stores[i], tidy{})
			case "set":
				th := things.Draw(t, "thing")
				err = mvu.Set(stores[i], "only", func(a attic) attic { a.Things = []thing{th}; return a })
			case "reopen":
				require.NoError(t, stores[i].Close())
				openStore(i)
			case "restart":
				if rapid.Bool().Draw(t, "cleanly") {
					require.NoError(t, errors.Join(stores[0].Close(), stores[1].Close()))
				}
				next := copyOf(t, db, root)
				require.NoError(t, p.Close())
				run(next)
			}
			if _, refused := errors.AsType[*persist.UnstorableError](err); !refused && !errors.Is(err, errTidy) {
				require.NoError(t, err)
			}
			live = [2]attic{stores[0].State(), stores[1].State()}
		}
		last := copyOf(t, db, root)
		require.NoError(t, p.Close())
		run(last)
	})
}

func copyOf(t *rapid.T, source storage.Source, root string) (into storage.Backend) {
	dir, err := os.MkdirTemp(root, "")
	require.NoError(t, err)
	switch rapid.SampledFrom([]string{"memory", "memory", "memory", "sqlite", "jsonfile"}).Draw(t, "back end") {
	case "memory":
		into = memory.New()
	case "sqlite":
		into, err = sqlite.Open(filepath.Join(dir, "app.db"))
	case "jsonfile":
		into, err = jsonfile.Open(filepath.Join(dir, "app.json"))
	}
	require.NoError(t, err)
	r, err := journal.NewReader(source, journal.Options{})
	require.NoError(t, err)
	var export bytes.Buffer
	_, err = r.Export(t.Context(), &export)
	require.NoError(t, err)
	_, err = journal.Import(t.Context(), into, &export)
	require.NoError(t, err)
	return into
}
