package devtools_test

import (
	"encoding/json"
	"io"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/devtools"
	"github.com/pawl/pawl/devtools/testdata/shop"
	"github.com/pawl/pawl/mvu"
)

func TestAMaskedExportSaysSo(t *testing.T) {
	a := newApp(t, devtools.NewRecorder()).tour()
	text := export(t, a.log)
	assert.NotContains(t, text, token)
	assert.NotRegexp(t, `\b98765\b`, strings.ReplaceAll(text, `"duration":98765`, ""))
	header, _, _ := strings.Cut(text, "\n")
	assert.Contains(t, header, `"masked":true`)

	file := imported(t, a.log)
	assert.True(t, file.Status().Masked)
	assert.Contains(t, strings.Join(file.Status().Lacks, " "), "Secrets are masked")
	assert.Equal(t, export(t, file), export(t, imported(t, file)), "exporting an import loses nothing")

	rec := devtools.NewRecorder()
	require.NoError(t, mvu.Dispatch(newCounter(t, newProvider(t, rec), "n"), shop.Inc{By: 1}))
	assert.False(t, imported(t, rec.Log()).Status().Masked)
}

// awkward has a JSON that is not shaped like its fields.
type awkward struct {
	Pad    string
	Span   span
	Hidden int `json:"-"`
	count  int
}

type span struct{ From, To int }

func (s span) MarshalJSON() ([]byte, error) { return json.Marshal([]int{s.From, s.To}) }

func TestAnExportHasTheStatesWhateverTheirJSON(t *testing.T) {
	rec := devtools.NewRecorder()
	s, err := mvu.NewStore(newProvider(t, rec), "s", awkward{Pad: strings.Repeat("x", 50_000)})
	require.NoError(t, err)
	for i := range 30 {
		require.NoError(t, mvu.Set(s, "grow", func(s awkward) awkward {
			*[]*int{&s.Span.To, &s.Hidden, &s.count}[i%3] = i + 1
			return s
		}))
	}
	assert.Less(t, len(export(t, rec.Log())), 100_000, "the state is written once")
	file := imported(t, rec.Log())
	for seq := range uint64(31) {
		assert.Equal(t, stateAt[any](t, rec.Log(), seq, "s"), stateAt[any](t, file, seq, "s"))
	}
	changes, err := file.Diff(t.Context(), 3)
	require.NoError(t, err)
	assert.Equal(t, []string{"count: 0 -> 3"}, lines(changes))
}

func TestExportReportsAFailedWrite(t *testing.T) {
	r, w := io.Pipe()
	require.NoError(t, r.Close())
	assert.ErrorIs(t, newApp(t, devtools.NewRecorder()).log.Export(t.Context(), w), io.ErrClosedPipe)
}
